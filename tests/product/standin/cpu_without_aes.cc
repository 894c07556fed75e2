// SPDX-License-Identifier: GPL-3.0-or-later
// Preloaded on aarch64, it hides the crypto extension, which a Raspberry Pi 3 or 4 lacks.

#include <dlfcn.h>
#include <sys/auxv.h>

extern "C" unsigned long getauxval(unsigned long type) noexcept
{
    const auto real =
        reinterpret_cast<decltype(&getauxval)>(dlsym(RTLD_NEXT, "getauxval"));
    constexpr unsigned long crypto = HWCAP_AES | HWCAP_PMULL | HWCAP_SHA1 | HWCAP_SHA2;
    return real(type) & (type == AT_HWCAP ? ~crypto : ~0ul);
}
