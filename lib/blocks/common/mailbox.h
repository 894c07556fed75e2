// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/ofdm_im/api.h>

#include <condition_variable>
#include <map>
#include <mutex>
#include <optional>

namespace gr::ofdm_im {

/*!
 * Joins a flowgraph's message ports to a thread outside it, which has timers of its own.
 *
 * Its blocks put the PDUs that they get here, and the thread takes them, and publishes on
 * the blocks' outputs. No block waits for that thread, and the mailbox outlives them.
 */
class OFDM_IM_API mailbox : public std::enable_shared_from_this<mailbox>
{
public:
    struct letter {
        std::string port;
        //! None says that the port's sender has finished.
        std::optional<std::string> bytes;
        double snr_db = NAN; //!< these two if the PDU is a receiver's
        int rate = 0;
    };

    struct delivery {
        std::vector<letter> letters;
        //! Messages since the last delivery that were no PDU, or found the mailbox full.
        std::map<std::string, int> refused;
        bool is_running = false; //!< any of the blocks
        bool is_closed = false;  //!< all of them are gone
    };

    //! A block with one input. It ends when a sender to that does.
    block_sptr make_block(const std::string& name,
                          const std::string& input,
                          const std::vector<std::string>& outputs);

    //! Waits so long for a letter, or for a block to start or to stop.
    delivery take(double timeout_s);
    //! It is dropped if the block is gone.
    void publish(const std::string& port, const pmt::pmt_t& message);
    //! Makes take() say that it is closed.
    void close();

private:
    class port_block;

    template <class Change>
    void change(Change apply);

    std::mutex d_mutex;
    std::condition_variable d_changed;
    delivery d_next;
    size_t d_bytes = 0; //!< in its letters
    int d_blocks = 0, d_running = 0;
    bool d_has_news = false, d_is_waiting = false; //!< the thread, in take()
    std::map<std::string, std::weak_ptr<gr::block>> d_outputs;
};

} // namespace gr::ofdm_im
