// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/common/mailbox.h"

#include <utility>

namespace gr::ofdm_im {
namespace {

//! Each letter counts as its bytes, and as so many more.
constexpr size_t most_bytes = 1 << 26, bytes_a_letter = 128;
//! A block that ends waits so long for the thread's last messages.
constexpr std::chrono::seconds patience(5);

} // namespace

template <class Change>
void mailbox::change(Change apply)
{
    const std::lock_guard lock(d_mutex);
    apply();
    d_has_news = true;
    d_changed.notify_all();
}

class mailbox::port_block : public gr::block
{
public:
    port_block(std::shared_ptr<mailbox> box,
               const std::string& name,
               const std::string& input,
               const std::vector<std::string>& outputs)
        : gr::block(name, io_signature::make(0, 0, 0), io_signature::make(0, 0, 0)),
          d_box(std::move(box)), d_name(input), d_port(pmt::intern(input))
    {
        message_port_register_in(d_port);
        set_msg_handler(d_port, [this](const pmt::pmt_t& message) { accept(message); });
        set_msg_handler(pmt::intern("system"), [this](const pmt::pmt_t& message) {
            hand_over();
            system_handler(message);
        });
        for (const std::string& output : outputs)
            message_port_register_out(pmt::intern(output));
        d_box->change([&] { ++d_box->d_blocks; });
    }

    ~port_block() override
    {
        d_box->change([&] { d_box->d_next.is_closed |= --d_box->d_blocks == 0; });
    }

    bool start() override
    {
        d_box->change([&] { d_box->d_running += !std::exchange(d_runs, true); });
        return true;
    }

    bool stop() override
    {
        d_box->change([&] { d_box->d_running -= std::exchange(d_runs, false); });
        return true;
    }

private:
    void accept(const pmt::pmt_t& message)
    {
        if (!pmt::is_pair(message) || !pmt::is_dict(pmt::car(message)) ||
            !pmt::is_u8vector(pmt::cdr(message))) {
            if (!std::exchange(d_has_warned, true))
                d_logger->warn(
                    "dropped a message on the port '{:s}': it is not a pair of a "
                    "metadata dictionary and a byte vector",
                    d_name);
            return d_box->change([&] { ++d_box->d_next.refused[d_name]; });
        }
        size_t size;
        const uint8_t* bytes = pmt::u8vector_elements(pmt::cdr(message), size);
        letter fresh{ d_name, std::string(bytes, bytes + size) };
        const auto field = [&](const pmt::pmt_t& key) {
            return pmt::dict_ref(pmt::car(message), key, pmt::PMT_NIL);
        };
        if (const pmt::pmt_t snr_db = field(d_snr_key); pmt::is_real(snr_db))
            fresh.snr_db = pmt::to_double(snr_db);
        if (const pmt::pmt_t rate = field(d_rate_key); pmt::is_integer(rate))
            fresh.rate = pmt::to_long(rate);
        d_box->change([&] {
            if (d_box->d_bytes > most_bytes) {
                ++d_box->d_next.refused[d_name];
                return;
            }
            d_box->d_bytes += size + bytes_a_letter;
            d_box->d_next.letters.push_back(std::move(fresh));
        });
    }

    // "done" can overtake the last messages, and must not overtake what they lead to.
    void hand_over()
    {
        while (const pmt::pmt_t message = delete_head_nowait(d_port))
            accept(message);
        d_box->change([&] { d_box->d_next.letters.push_back({ d_name, std::nullopt }); });
        std::unique_lock lock(d_box->d_mutex);
        d_box->d_changed.wait_for(lock, patience, [&] {
            return d_box->d_next.is_closed ||
                   (d_box->d_is_waiting && d_box->d_next.letters.empty());
        });
    }

    const std::shared_ptr<mailbox> d_box;
    const std::string d_name;
    const pmt::pmt_t d_port, d_snr_key = pmt::intern("snr_db"),
                             d_rate_key = pmt::intern("rate");
    bool d_runs = false, d_has_warned = false;
};

block_sptr mailbox::make_block(const std::string& name,
                               const std::string& input,
                               const std::vector<std::string>& outputs)
{
    const auto made =
        gnuradio::make_block_sptr<port_block>(shared_from_this(), name, input, outputs);
    for (const std::string& output : outputs)
        d_outputs[output] = made;
    return made;
}

mailbox::delivery mailbox::take(double timeout_s)
{
    std::unique_lock lock(d_mutex);
    d_is_waiting = true;
    d_changed.notify_all();
    d_changed.wait_for(lock,
                       std::chrono::duration<double>(std::clamp(timeout_s, 0.0, 3600.0)),
                       [&] { return d_has_news; });
    d_is_waiting = d_has_news = false;
    d_bytes = 0;
    delivery taken = std::exchange(d_next, { {}, {}, false, d_next.is_closed });
    taken.is_running = d_running > 0;
    return taken;
}

void mailbox::publish(const std::string& port, const pmt::pmt_t& message)
{
    try {
        if (const block_sptr owner = d_outputs.at(port).lock())
            owner->message_port_pub(pmt::intern(port), message);
    } catch (const std::runtime_error&) {
        // The flowgraph is being taken apart, and the block that listened is gone.
    }
}

void mailbox::close()
{
    change([&] { d_next.is_closed = true; });
}

} // namespace gr::ofdm_im
