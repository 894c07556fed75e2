# SPDX-License-Identifier: GPL-3.0-or-later
"""Reads the lab's figures."""


def labels(figure):
    texts = figure.axes[-1].get_legend().get_texts()
    return [" ".join(text.get_text().split()) for text in texts]


def curves(figure):
    return [line.get_xydata().tolist() for line in figure.axes[0].lines]
