# SPDX-License-Identifier: GPL-3.0-or-later
"""A flowgraph that Companion writes in C++, held to the same one in Python."""

import binascii
import sys

import companion

DATA = bytes(range(7, 187))
SCHEMES = {
    "table": (
        "scheme",
        dict(n=4, k=2, subblocks="96 // 8", selector="[0 1;0 2;1 3;2 3]"),
    ),
    "wide": ("scheme", dict(n=48, k="active - 2", constellation='"16QAM"', boost=False)),
    "axes": ("scheme", dict(n=4, k=1, iq=True, spread='"rotated"', interleave=True)),
    "own": ("scheme", dict(n=2, k=1, constellation="[1j, -3]", spread="[[0,1j],[1,0]]")),
    "dual": ("dual_mode_scheme", dict(selector='"combinadic"')),
    "pair": ("dual_mode_scheme", dict(modes="[[1, -1], [2j, -2j]]")),
    "multi": ("multi_mode_scheme", dict(order=4, partition='"qam"')),
}
LINKS = {
    "built_in": ({}, {}),
    "framed": (
        dict(frame_format="frame", rolloff=4, peak=0.8),
        dict(frame_format="frame"),
    ),
    "ladder": (dict(frame_format="standard", rate=3), dict(also="standard", threads=2)),
    "step": (
        dict(frame_format="mine", rate=1),
        dict(frame_format="mine", effort="1e999"),
    ),
    "moving": (dict(frame_format="walk"), dict(frame_format="walk", also="walks")),
    "sets": (dict(frame_format="sets_"), dict(frame_format="sets_")),
    "two": (dict(frame_format="spatial"), dict(frame_format="spatial", rx_antennas=2)),
}


def in_hdlc(data):
    def bits(values):
        return "".join(f"{value:08b}"[::-1] for value in values)

    crc = binascii.crc_hqx(int(bits(data), 2).to_bytes(len(data), "big"), 0xFFFF) ^ 0xFFFF
    body, flag = (bits(data) + f"{crc:016b}").replace("11111", "111110"), "01111110"
    return bytes(map(int, flag + body + flag * 1000))


def flowgraph():
    """Each part leaves what it sent in NAME.sent, and what it read in NAME.got."""
    graph = companion.Flowgraph()
    add = graph.add

    def source(name="data"):
        return add("blocks_file_source", type="byte", file=f'"{name}"', repeat=False)

    def sink(kind, name):
        return add("blocks_file_sink", type=kind, file=f'"{name}"', unbuffered=True)

    add("parameter", "active", type="intx", value=20)
    for name, (kind, settings) in SCHEMES.items():
        add(f"ofdm_im_{kind}", name, **settings)
        mapper = add("ofdm_im_mapper_bc", scheme=name, endianness="gr.GR_MSB_FIRST")
        demapper = add("ofdm_im_demapper_cb", scheme=name, endianness="gr.GR_MSB_FIRST")
        graph.connect(source(), mapper, demapper, sink("byte", f"{name}.got"))
        graph.connect(mapper, sink("complex", f"{name}.sent"))
    soft = add("ofdm_im_soft_demapper_cf", scheme=name, noise_var=0.3)
    graph.connect(mapper, soft, sink("float", "soft.sent"))

    pilots = dict(pilot_symbols="[1, 1, 1, -1]", pilot_carriers="[-21, -7, 7, 21]")
    add("ofdm_im_frame_format", "frame", scheme="wide", cp_len=8, fec='"conv"', **pilots)
    add("ofdm_im_frame_format", "slow", scheme="table", fec='"ldpc-1/2"')
    add("ofdm_im_adaptive_format", "standard")
    add("ofdm_im_adaptive_format", "mine", rates="[slow, standard.rates[10]]")
    add("ofdm_im_frame_format", "walk", scheme="table", moving_pilots=True)
    add("ofdm_im_adaptive_format", "walks", moving_pilots=True)
    add(
        "ofdm_im_frame_format",
        "sets_",
        occupied_carriers="[range(-24, 24), range(23, -25, -1)]",
        pilot_carriers="[[25], [], [-25]]",
        pilot_symbols="[[1], [], [1j]]",
    )
    add("ofdm_im_spatial_scheme", "sm", antennas=2)
    add("ofdm_im_frame_format", "spatial", scheme="sm")
    for name, (sending, receiving) in LINKS.items():
        key = """it's "gr.sizeof_x" \\ \xe9??/"""
        sender = add("ofdm_im_transmitter", pad_back=400, length_tag_key=key, **sending)
        reader = add("ofdm_im_receiver", **receiving)
        # Few stock blocks give PDUs in C++.
        graph.connect(source("bits"), add("digital_hdlc_deframer_bp"), sender)
        graph.connect(sender, sink("complex", f"{name}.sent"))
        graph.connect(reader, sink("complex", f"{name}.got"))
        for _ in range(2):  # a new block has no imports in its first round
            graph.errors()
        for ports in zip(graph[sender].sources, graph[reader].sinks, strict=True):
            graph.graph.connect(*ports)
    return graph


def check(folder, prefix, run):
    graph, results = flowgraph(), []
    for language in "python", "cpp":
        (place := folder / language).mkdir()
        (place / "data").write_bytes(DATA)
        (place / "bits").write_bytes(in_hdlc(DATA))
        graph.use(language)
        program = [sys.executable, graph.generate(place)]
        if language == "cpp":
            build = program[1] / "build"
            for file in program[1].glob("made.?pp"):  # a fault of newer Companions
                file.write_text(file.read_text().replace('active = "20"', "active = 20"))
            run("cmake", "-S", build.parent, "-B", build, f"-DCMAKE_PREFIX_PATH={prefix}")
            run("cmake", "--build", build)
            program = [build / "made"]
        run(*program, "--active", "24", cwd=place)
        files = [*place.glob("*.sent"), *place.glob("*.got")]
        results.append({path.name: path.read_bytes() for path in files})
    in_python, in_cpp = results
    assert in_cpp == in_python
    assert all(in_cpp[f"{name}.got"].startswith(DATA) for name in SCHEMES)
    assert all(in_cpp[f"{name}.got"] for name in LINKS)
