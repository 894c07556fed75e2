// SPDX-License-Identifier: GPL-3.0-or-later
// Counts calls of malloc, which operator new and GMP both end in. It needs glibc.

#include "measure.h"

#include <atomic>

extern "C" void* __libc_malloc(std::size_t size);

static std::atomic<long> calls;

extern "C" void* malloc(std::size_t size) noexcept
{
    calls.fetch_add(1, std::memory_order_relaxed);
    return __libc_malloc(size);
}

long allocations() { return calls; }
