// SPDX-License-Identifier: GPL-3.0-or-later
#include "support/simd.h"

#include "support/require.h"

#include <cstdint>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "support/simd.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::ofdm_im::simd::HWY_NAMESPACE {
std::int64_t target_id() { return HWY_TARGET; }
} // namespace gr::ofdm_im::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::ofdm_im::simd {

HWY_EXPORT(target_id);

namespace {

// Read once, because set_target() narrows what Highway reports.
const std::vector<std::int64_t>& available()
{
    static const auto ids = hwy::SupportedAndGeneratedTargets();
    return ids;
}

std::string name_of(std::int64_t id)
{
    if (id == HWY_SCALAR || id == HWY_EMU128)
        return "portable";
    return id == HWY_AVX3 ? "AVX-512" : hwy::TargetName(id);
}

} // namespace

std::vector<std::string> targets()
{
    std::vector<std::string> names;
    for (const auto id : available())
        names.push_back(name_of(id));
    return names;
}

std::string current_target() { return name_of(HWY_DYNAMIC_DISPATCH(target_id)()); }

void set_target(const std::string& name)
{
    std::string known;
    for (const auto id : available()) {
        if (name_of(id) == name)
            return hwy::SetSupportedTargetsForTest(id);
        known += (known.empty() ? "" : ", ") + name_of(id);
    }
    refuse("SIMD target '", name, "': this CPU runs ", known);
}

} // namespace gr::ofdm_im::simd
#endif
