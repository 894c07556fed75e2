// SPDX-License-Identifier: GPL-3.0-or-later
#include "support/simd.h"

#include "support/require.h"

#include <cstdint>

#ifdef __x86_64__
#include <cpuid.h>
#endif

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

struct target {
    std::string name;
    std::int64_t id;
    bool pdep;
};

//! AMD before Zen 3, and Hygon, run PDEP and PEXT in microcode, for hundreds of cycles.
bool cpu_has_quick_pdep()
{
#ifdef __x86_64__
    unsigned a = 0, b = 0, c = 0, d = 0;
    __get_cpuid(0, &a, &b, &c, &d);
    const bool amd = b == signature_AMD_ebx || b == 0x6F677948; // "Hygo"
    __get_cpuid(1, &a, &b, &c, &d);
    const unsigned family = (a >> 8 & 0xF) + (a >> 20 & 0xFF);
    return !amd || family >= 0x19;
#else
    return false;
#endif
}

std::vector<target> find_targets()
{
    // The static target is what the whole library is compiled for, so it runs even if
    // Highway does not list it. Highway 1.0.3 lists NEON only with AES, which a Raspberry
    // Pi 3 or 4 lacks and no kernel uses.
    // Asked there, it would also print a warning.
    constexpr bool has_choice = HWY_TARGETS != HWY_STATIC_TARGET;
    const std::int64_t usable =
        ((has_choice ? hwy::SupportedTargets() : 0) | HWY_STATIC_TARGET) & HWY_TARGETS;
    std::vector<target> found;
    for (std::int64_t rest = usable; rest != 0; rest &= rest - 1) {
        const std::int64_t id = rest & -rest; // the lowest bit is the best target
        if (id == HWY_AVX2) {
            const bool quick = cpu_has_quick_pdep();
            for (const bool pdep : { quick, !quick })
                found.push_back({ pdep ? "AVX2" : "AVX2 without PDEP", id, pdep });
        } else if (id == HWY_SCALAR || id == HWY_EMU128) {
            found.push_back({ "portable", id, false });
        } else {
            const char* name = id == HWY_AVX3 ? "AVX-512" : hwy::TargetName(id);
            found.push_back({ name, id, HWY_ARCH_X86_64 && id < HWY_AVX2 });
        }
    }
    return found;
}

// Read once, because set_target() narrows what Highway reports.
const std::vector<target>& available()
{
    static const auto found = find_targets();
    return found;
}

bool use_pdep = available().front().pdep;

} // namespace

std::vector<std::string> targets()
{
    std::vector<std::string> names;
    for (const target& t : available())
        names.push_back(t.name);
    return names;
}

std::string current_target()
{
    const std::int64_t id = HWY_DYNAMIC_DISPATCH(target_id)();
    for (const target& t : available())
        if (t.id == id && t.pdep == use_pdep)
            return t.name;
    return hwy::TargetName(id);
}

void set_target(const std::string& name)
{
    std::string known;
    for (const target& t : available()) {
        if (t.name == name) {
            use_pdep = t.pdep;
            return hwy::SetSupportedTargetsForTest(t.id);
        }
        known += (known.empty() ? "" : ", ") + t.name;
    }
    refuse("SIMD target '", name, "': this CPU runs ", known);
}

bool quick_deposit() { return use_pdep; }

} // namespace gr::ofdm_im::simd
#endif
