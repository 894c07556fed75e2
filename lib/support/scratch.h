// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <hwy/aligned_allocator.h>

#ifdef __SANITIZE_ADDRESS__
#include <sanitizer/asan_interface.h>
#endif

#include <cstddef>
#include <cstdint>
#include <new>
#include <vector>

namespace gr::ofdm_im {

/*!
 * Work memory that a thread keeps between calls, so that steady work allocates nothing
 * and shared objects stay immutable. Leases nest like a stack, which lets a user's
 * selector call back into the library.
 */
class scratch_stack
{
public:
    //! Spare bytes behind every lease: vector and word accesses may run past the end.
    static constexpr std::size_t slack = 128;

    static scratch_stack& of_this_thread()
    {
        static thread_local scratch_stack stack;
        return stack;
    }

    void* push(std::size_t bytes)
    {
        if (d_depth == d_slots.size())
            d_slots.emplace_back();
        slot& top = d_slots[d_depth];
        if (top.size < bytes + slack) {
            auto memory = hwy::AllocateAligned<std::uint8_t>(bytes + slack);
            if (!memory)
                throw std::bad_alloc();
            top = { std::move(memory), bytes + slack };
        }
        ++d_depth;
#ifdef __SANITIZE_ADDRESS__
        ASAN_POISON_MEMORY_REGION(top.memory.get(), top.size);
        ASAN_UNPOISON_MEMORY_REGION(top.memory.get(), bytes + slack);
#endif
        return top.memory.get();
    }

    void pop() { --d_depth; }

private:
    struct slot {
        hwy::AlignedFreeUniquePtr<std::uint8_t[]> memory;
        std::size_t size = 0;
    };
    std::vector<slot> d_slots;
    std::size_t d_depth = 0;
};

//! A vector-aligned, uninitialised array on the scratch stack. Use it as a local only.
template <class T>
class scratch
{
public:
    explicit scratch(std::size_t count)
        : d_stack(scratch_stack::of_this_thread()),
          d_data(static_cast<T*>(d_stack.push(count * sizeof(T))))
    {
    }
    ~scratch() { d_stack.pop(); }
    scratch(const scratch&) = delete;
    scratch& operator=(const scratch&) = delete;

    T* data() const { return d_data; }
    operator T*() const { return d_data; }

private:
    scratch_stack& d_stack;
    T* d_data;
};

} // namespace gr::ofdm_im
