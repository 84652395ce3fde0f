<?xml version='1.0' encoding='utf-8'?>
<testsuites><testsuite name="chtverify" tests="1" failures="1" errors="0" skipped="0"><testcase classname="chtverify.study" name="conduction-contact"><failure type="fail" message="the meshes' limit differs from the reference by 2.6e-03 ± 1.6e-11 of the largest value.">Reference: layers by exact (heat equation)

File     Points  L1        L2        Max       Peak at x  Reference ±  Part
-------  ------  --------  --------  --------  ---------  -----------  -------
level-0  32      1.93e-03  2.61e-03  6.71e-03  0.02441    5.0e-15      all
level-1  64      1.91e-03  2.58e-03  6.80e-03  0.0242     5.0e-15      all
level-2  128     1.91e-03  2.57e-03  6.84e-03  0.0241     5.0e-15      all
level-0  16      1.06e-03  1.22e-03  2.06e-03  0.02325    5.0e-15      layer 1
level-1  32      1.06e-03  1.22e-03  2.09e-03  0.02363    5.0e-15      layer 1
level-2  64      1.06e-03  1.22e-03  2.11e-03  0.02381    5.0e-15      layer 1
level-0  16      3.51e-03  4.04e-03  6.71e-03  0.02441    5.0e-15      layer 2
level-1  32      3.48e-03  4.01e-03  6.80e-03  0.0242     5.0e-15      layer 2
level-2  64      3.46e-03  4.00e-03  6.84e-03  0.0241     5.0e-15      layer 2
level-0  2       4.04e-03  4.65e-03  6.71e-03  0.02441    5.0e-15      wall
level-1  2       4.10e-03  4.71e-03  6.80e-03  0.0242     5.0e-15      wall
level-2  2       4.12e-03  4.74e-03  6.84e-03  0.0241     5.0e-15      wall

Compared from 0 to 0.037.
Order of the L2 error: 0.01 against the reference, – from the meshes alone. Mesh size is from the number of points that are judged, in 1 dimension.
By part, layer 1: -0.00; layer 2: 0.01; wall: -0.02.

The meshes converge to something other than the reference: up to 0.53 % of the largest value away from it. Refining the meshes will not remove that. A coupling iteration that stops early is one possible cause.

Your result is the reference's solution for a layer 1 resistance 5.0 % lower: 0.00180503 m^2 K/W, not 0.0019. That leaves 0.0 % of the difference unexplained. Experiment: On a case with other values the same fault fits again, and leaves 0.1 % unexplained.

Your result is the reference's solution for a conductivity in every region that is 5.0 % lower. That leaves 0.0 % of the difference unexplained. Experiment: On a case with other values the same fault fits again, and leaves 0.1 % unexplained.

FAIL: the meshes' limit differs from the reference by 2.6e-03 ± 1.6e-11 of the largest value.</failure></testcase></testsuite></testsuites>