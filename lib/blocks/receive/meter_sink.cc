// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/receive/private_receivers.h"
#include "blocks/receive/receiver_block.h"

#include <utility>

namespace gr::ofdm_im {
namespace {

class meter_sink : public receiver_block
{
public:
    meter_sink(std::shared_ptr<meter> counter,
               const receiver_settings& settings,
               double samp_rate,
               std::function<void(bool)> review)
        : gr::block("ofdm_im_meter_rx", inputs_for(settings), outputs_for(false)),
          receiver_block(counter->plan().format(), settings, samp_rate),
          d_meter(std::move(counter)), d_review(std::move(review))
    {
        d_deframer.read_once();
    }

    bool start() override
    {
        d_meter->begin();
        return receiver_block::start();
    }

private:
    using clock = std::chrono::steady_clock;

    bool watches_frames() const override { return true; }
    void watch_samples(const per_antenna<const gr_complex*>& samples,
                       size_t count) override
    {
        d_meter->note_samples(samples, count);
        if (const clock::time_point now = clock::now(); now >= d_review_at) {
            d_review_at = now + std::chrono::seconds(1);
            d_review(false);
        }
    }
    void watch_frame(const frame_report& frame) override { d_meter->note_frame(frame); }
    void deliver(std::vector<packet>) override {}
    void note_end() override { d_meter->end(); }
    void note_stop() override
    {
        d_meter->end();
        d_review(true);
    }

    const std::shared_ptr<meter> d_meter;
    const std::function<void(bool)> d_review;
    clock::time_point d_review_at;
};

} // namespace

receiver::sptr make_meter_sink(std::shared_ptr<meter> counter,
                               const receiver_settings& settings,
                               double samp_rate,
                               std::function<void(bool)> review)
{
    return gnuradio::make_block_sptr<meter_sink>(
        std::move(counter), settings, samp_rate, std::move(review));
}

} // namespace gr::ofdm_im
