"""Hypothesis's strategies for parameters that span decades."""

import math

import numpy as np
from hypothesis import strategies as st


def decades(low, high):
    return st.floats(low, high).map(lambda power: 10**power)


def logarithms(low, high):
    return st.floats(np.log(low), np.log(high)).map(math.exp)


def off_or(values):
    return st.just(0.0) | values
