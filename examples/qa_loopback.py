# SPDX-License-Identifier: GPL-3.0-or-later
"""A loopback test to copy. Run it with python3."""

import numpy as np
from gnuradio import blocks, channels, gr, gr_unittest, ofdm_im


class qa_loopback(gr_unittest.TestCase):
    def test_bytes_cross_a_noisy_channel(self) -> None:
        sent = list(np.random.default_rng(1).bytes(5000))
        frame = ofdm_im.frame_format(ofdm_im.scheme(48, 24, "bpsk"))
        channel = channels.channel_model(
            noise_voltage=0.02, frequency_offset=1e-3, taps=[1, 0.2j], noise_seed=1
        )
        receiver, sink = ofdm_im.stream_rx(frame), blocks.vector_sink_b()

        top = gr.top_block()
        source = blocks.vector_source_b(sent)
        top.connect(source, ofdm_im.stream_tx(frame), channel, receiver, sink)
        top.run()

        self.assertEqual(list(sink.data()), sent)


if __name__ == "__main__":
    gr_unittest.run(qa_loopback)
