// SPDX-License-Identifier: GPL-3.0-or-later
// Preloaded, it has Highway report a CPU that runs none of the targets that were built.

#include <cstdint>

namespace hwy {

// A reserved bit, which is no target on any architecture.
std::int64_t SupportedTargets() { return std::int64_t(1) << 60; }

} // namespace hwy
