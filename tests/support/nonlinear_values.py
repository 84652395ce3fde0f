"""Values of nonlinear layers and of the pipe that were computed outside the project, to 1e-9 or better."""

LAYERS = [
    {
        "name": "nafems-t2",
        "case": {
            "problem": "layers",
            "first": {"temperature": 1000},
            "last": {"emissivity": 0.98, "surroundings": 300},
            "layer": [{"thickness": 0.1, "conductivity": 55.6}],
        },
        "at": [0.02, 0.05, 0.1],
        "values": [985.4007900904128, 963.501975226032, 927.0039504520639],
        "heat_flux": [40585.80354865246, 40585.80354865246, 40585.80354865246],
    },
    {
        "name": "nafems-t3",
        "case": {
            "problem": "layers",
            "time": 32,
            "first": {"temperature": 0},
            "last": {"temperature": "100*sin(pi*t/40)"},
            "layer": [
                {
                    "thickness": 0.1,
                    "conductivity": 35,
                    "density": 7200,
                    "heat_capacity": 440.5,
                    "initial_temperature": 0,
                }
            ],
        },
        "at": [0.05, 0.08, 0.095],
        "values": [3.37423933358348, 36.60311595908352, 61.54607934373011],
        "heat_flux": [-11937.308718111135, -69869.92304466176, -15783.68888804466],
    },
    {
        "name": "moose-gap-cylinder",
        "case": {
            "problem": "layers",
            "shape": "cylinder",
            "last": {"h": 10, "ambient": 300},
            "layer": [
                {
                    "thickness": 2,
                    "conductivity": 34.6,
                    "generation": 50000.0,
                    "gap": {"width": 0.15, "conductivity": 0.1, "emissivities": [0.8, 0.8]},
                },
                {"thickness": 0.5, "conductivity": 34.6},
            ],
        },
        "at": [0, 1, 2, 2.15, 2.65],
        "values": [6126.172462098002, 5764.900785797424, 4681.08575689569, 4677.896460164884, 4073.5849056603774],
        "heat_flux": [0.0, 25000.0, 50000.0, 46511.62790697675, 37735.84905660377],
    },
    {
        "name": "fuel-rod",
        "case": {
            "problem": "layers",
            "shape": "cylinder",
            "last": {"h": 30000.0, "ambient": 580},
            "layer": [
                {
                    "thickness": 0.0041,
                    "conductivity": "1/(0.0375 + 2.165e-4*T) + 4.715e9/T^2*exp(-16361/T)",
                    "generation": 500000000.0,
                    "gap": {"width": 8e-05, "conductivity": 0.3, "emissivities": [0.85, 0.6]},
                },
                {"thickness": 0.00057, "conductivity": "12.6 + 0.0118*T"},
            ],
        },
        "at": [0, 0.002, 0.004, 0.0042, 0.0047],
        "values": [1520.7349884801476, 1348.4488928918495, 926.8726053945688, 635.4205622259343, 611.7366592933039],
        "heat_flux": [0.0, 500000.0, 1000000.0, 1000595.2380952383, 894148.9361702129],
    },
    {
        "name": "lined-wall",
        "case": {
            "problem": "layers",
            "first": {"temperature": 1400},
            "last": {"h": 12, "ambient": 300, "emissivity": 0.7, "surroundings": 280},
            "layer": [
                {"thickness": 0.06, "conductivity": "3 + 0.002*T", "resistance": 0.004, "contact_heat": 3000},
                {"thickness": 0.03, "conductivity": "0.05*sqrt(T)", "generation": 100000.0},
            ],
        },
        "at": [0.01, 0.055, 0.065, 0.088],
        "values": [1373.5825413215455, 1251.5670843782734, 1115.9435362834301, 821.5144565203923],
        "heat_flux": [15252.337821200865, 15252.337821200865, 18752.337821200865, 21052.337821200865],
    },
    {
        "name": "vacuum-sphere",
        "case": {
            "problem": "layers",
            "shape": "sphere",
            "start": 0.04,
            "first": {"heat_flux": 6000},
            "last": {"emissivity": 0.85, "surroundings": 3},
            "layer": [
                {
                    "thickness": 0.02,
                    "conductivity": "900/T",
                    "gap": {"width": 0.03, "conductivity": 0, "emissivities": [0.6, 0.25]},
                },
                {"thickness": 0.01, "conductivity": "0.1 + 4e-4*T"},
            ],
        },
        "at": [0.042, 0.058, 0.092, 0.099],
        "values": [694.2723416188094, 647.296267075781, 408.1838699640281, 379.53582987350836],
        "heat_flux": [5442.176870748299, 2853.745541022592, 1134.2155009451797, 979.4918885827976],
    },
    {
        "name": "cooling-billet",
        "case": {
            "problem": "layers",
            "shape": "cylinder",
            "time": 240,
            "last": {"h": 25, "ambient": 320, "emissivity": 0.8, "surroundings": 300},
            "layer": [
                {
                    "thickness": 0.04,
                    "conductivity": "48 - 0.018*T",
                    "density": 7850,
                    "heat_capacity": "420 + 0.2*T",
                    "initial_temperature": 1400,
                    "resistance": 0.0005,
                },
                {
                    "thickness": 0.002,
                    "conductivity": "1.2 + 600/T",
                    "density": 5200,
                    "heat_capacity": "700 + 0.1*T",
                    "initial_temperature": 1300,
                },
            ],
        },
        "at": [0.004, 0.025, 0.039, 0.0415],
        "values": [1232.2251141594277, 1209.1997028703777, 1177.382156563056, 1074.8305886089686],
        "heat_flux": [8017.404807375958, 48317.61925308305, 71603.78457223026, 73832.46683787343],
    },
    {
        "name": "pulsed-shield",
        "case": {
            "problem": "layers",
            "time": 90,
            "first": {"heat_flux": "2e5*sin(pi*t/120)^2", "emissivity": 0.85, "surroundings": 250},
            "last": {"h": 40, "ambient": "300 + 0.5*t"},
            "layer": [
                {
                    "thickness": 0.005,
                    "conductivity": "1 + 1e-3*T",
                    "density": 1600,
                    "heat_capacity": "700 + 0.6*T",
                    "initial_temperature": 300,
                    "gap": {"width": 0.003, "conductivity": 0.05, "emissivities": [0.8, 0.4]},
                },
                {
                    "thickness": 0.004,
                    "conductivity": 7,
                    "density": 4430,
                    "heat_capacity": 560,
                    "initial_temperature": 300,
                },
            ],
        },
        "at": [0.0005, 0.0045, 0.0085, 0.0115],
        "values": [1109.8887569050187, 1043.0617458503891, 410.4704616475927, 402.8380264653716],
        "heat_flux": [29227.755289930774, 34373.48448928834, 29497.781789478635, 6162.829276472898],
    },
    {
        "name": "peaked-sphere",
        "case": {
            "problem": "layers",
            "shape": "sphere",
            "time": 40,
            "last": {"temperature": "300 + 600*(1 - exp(-t/8))"},
            "layer": [
                {
                    "thickness": 0.02,
                    "conductivity": "6*exp(T/1500)",
                    "density": 5000,
                    "heat_capacity": "500 + 900*exp(-((T - 600)/70)^2)",
                    "initial_temperature": 300,
                }
            ],
        },
        "at": [0.002, 0.01, 0.018],
        "values": [709.9075577566867, 793.964272267279, 879.6678967182991],
        "heat_flux": [-55495.5190583302, -122105.49797367163, -94663.96655420699],
    },
]

PIPE = [
    {
        "params": {"peclet": 10, "k_ratio": 0.2, "thickness": 0.5, "length": 4},
        "at": [0, 0.6, 2.4, 4],
        "values": [1.1376302083333334, 1.4668802083333334, 2.6166302083333335, 3.8426302083333335],
        "heat_flux": [1.734375, 1.959375, 2.634375, 3.234375],
        "points": [[1.2, 0], [0.4, 0.4], [3.8, 0.8], [0.8, 1.15], [3.4, 1.45]],
        "field": [0.348, 0.3231525333333333, 3.0137885333333334, 1.6386900464762946, 3.577276782227352],
    },
    {
        "params": {"peclet": 10, "k_ratio": 0.2, "thickness": 0.5, "length": 4, "generation": 2},
        "at": [0, 0.6, 2.4, 4],
        "values": [2.0751302083333334, 2.5543802083333333, 4.154130208333333, 5.7801302083333335],
        "heat_flux": [2.984375, 3.209375, 3.884375, 4.484375],
        "points": [[1.2, 0], [0.4, 0.4], [3.8, 0.8], [0.8, 1.15], [3.4, 1.45]],
        "field": [0.648, 0.6151525333333333, 4.635788533333334, 2.8068329205451157, 5.42173038262197],
    },
    {
        "params": {"peclet": 200, "k_ratio": 0.04, "thickness": 0.25, "length": 30},
        "at": [0, 4.5, 18.0, 30],
        "values": [0.5563581452546297, 0.7029056061921296, 1.1931729890046296, 1.6927162181712962],
        "heat_flux": [1.2529296875, 1.4404296875, 2.0029296875, 2.5029296875],
        "points": [[9.0, 0], [3.0, 0.4], [28.5, 0.8], [6.0, 1.075], [25.5, 1.225]],
        "field": [0.020282421875, 0.052348436921296294, 1.124581548900463, 0.7579763304772652, 1.5171421983386453],
    },
]
