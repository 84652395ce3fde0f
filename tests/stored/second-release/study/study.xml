<?xml version='1.0' encoding='utf-8'?>
<testsuites><testsuite name="chtverify" tests="1" failures="1" errors="0" skipped="0"><testcase classname="chtverify.study" name="ladder-2-contact"><failure type="fail" message="the meshes' limit differs from the reference by 2.6e-03 ± 2.3e-06 of the largest value.">Reference: layers by exact (heat equation)

File     Points  L1        L2        Max       Peak at x  Reference ±  Part
-------  ------  --------  --------  --------  ---------  -----------  -------
level-0  32      2.14e-03  2.85e-03  5.72e-03  0.5312     4.9e-14      all
level-1  64      1.98e-03  2.65e-03  5.50e-03  0.5156     4.9e-14      all
level-2  128     1.95e-03  2.60e-03  5.46e-03  0.5078     4.9e-14      all
level-0  16      2.03e-04  2.46e-04  4.59e-04  0.4844     4.9e-14      layer 1
level-1  32      2.98e-04  3.55e-04  6.23e-04  0.4922     4.9e-14      layer 1
level-2  64      3.31e-04  3.86e-04  6.67e-04  0.4961     4.9e-14      layer 1
level-0  16      3.13e-03  3.50e-03  5.72e-03  0.5312     4.9e-14      layer 2
level-1  32      2.83e-03  3.24e-03  5.50e-03  0.5156     4.9e-14      layer 2
level-2  64      2.76e-03  3.18e-03  5.46e-03  0.5078     4.9e-14      layer 2
level-0  2       3.53e-03  4.38e-03  5.72e-03  0.5312     4.9e-14      wall
level-1  2       3.47e-03  4.22e-03  5.50e-03  0.5156     4.9e-14      wall
level-2  2       3.47e-03  4.20e-03  5.46e-03  0.5078     4.9e-14      wall

Compared from 0 to 1.5.
Order of the L2 error: 0.07 against the reference, 2.00 from the meshes alone. Mesh size is from the number of points that are judged, in 1 dimension.
By part, layer 1: -0.33; layer 2: 0.07; wall: 0.03.

The meshes converge, at order 2.0, to something other than the reference: up to 0.41 % of the largest value away from it. Refining these meshes will not remove that; a coupling that stops early can do this too.

Your result is the reference's solution for a layer 1 resistance 5.0 % lower: 0.380006 m^2 K/W, not 0.4. That leaves 0.0 % of the difference unexplained.

FAIL: the meshes' limit differs from the reference by 2.6e-03 ± 2.3e-06 of the largest value.</failure></testcase></testsuite></testsuites>