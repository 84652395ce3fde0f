"""The smooth problems in special functions at high precision, which is another road than `exact` takes."""

import mpmath as mp


def _solved(rows, loads):
    scales = [max(abs(row[j]) for row in rows) for j in range(len(rows))]
    matrix = mp.matrix([[entry / scale for entry, scale in zip(row, scales, strict=True)] for row in rows])
    return [amount / scale for amount, scale in zip(mp.lu_solve(matrix, loads), scales, strict=True)]


def _channel_pair(p, k):
    """Two solutions of the mode's equation in the fluid."""
    beta = 2 * mp.pi / p.spanwise_wavelength if p.spanwise_wavelength else 0
    c, drift = k**2 + beta**2 - 1j * mp.mpf(p.frequency), 1j * k * p.peclet
    if p.profile == "plug" or not p.peclet:
        return [lambda y, s=s: mp.exp(s * mp.sqrt(c + drift) * y) for s in (1, -1)]
    if p.profile == "couette":
        a = mp.cbrt(2 * drift)
        return [lambda y, f=f: f(a * y + c / a**2) for f in (mp.airyai, mp.airybi)]
    a = mp.root(-24 * drift, 4)  # Weber's equation about the centre line
    return [lambda y, s=s: mp.pcfu((c + 1.5 * drift) / a**2, s * a * (y - 0.5)) for s in (1, -1)]


def _ring_pair(order, rate):
    if not rate:
        return [lambda r, s=s: r ** (s * order) for s in (1, -1)]
    return [lambda r, f=f: f(order, mp.sqrt(rate) * r) for f in (mp.besseli, mp.besselk)]


@mp.workdps(60)
def wall_wave(p):
    """The complex amplitudes of the wall's temperature and heat flux."""
    storage = -1j * mp.mpf(p.frequency) * p.k_ratio / p.capacity_ratio
    if p.name == "annulus":
        swirl = 1j * mp.mpf(p.peclet) * p.waves / (1 / mp.mpf(p.inner) - p.inner)
        fluid = _ring_pair(mp.sqrt(p.waves**2 + swirl), -swirl - 1j * mp.mpf(p.frequency))
        solid, (cold, wall, hot), out, flux = (
            _ring_pair(p.waves, storage),
            (p.inner, 1, 1 + mp.mpf(p.thickness)),
            1,
            False,
        )
    else:
        k, beta = 2 * mp.pi / p.wavelength, 2 * mp.pi / p.spanwise_wavelength if p.spanwise_wavelength else 0
        m = mp.sqrt(p.anisotropy * k**2 + beta**2 + storage)
        fluid, solid = _channel_pair(p, k), [lambda y, s=s: mp.exp(s * m * y) for s in (1, -1)]
        (cold, wall, hot), out, flux = (1, 0, -p.thickness), -1, p.bottom == "flux"
    cold, wall, hot = map(mp.mpf, (cold, wall, hot))
    into_fluid = [out * mp.diff(f, wall) for f in fluid]
    rows = [
        [*(f(cold) for f in fluid), 0, 0],
        [*into_fluid, *(-out * mp.diff(f, wall) / p.k_ratio for f in solid)],
        [*(f(wall) + p.resistance * q for f, q in zip(fluid, into_fluid, strict=True)), *(-f(wall) for f in solid)],
        [0, 0, *(out * mp.diff(f, hot) / p.k_ratio if flux else f(hot) for f in solid)],
    ]
    a, b, _, _ = _solved(rows, [0, 0, 0, 1])
    return complex(a * fluid[0](wall) + b * fluid[1](wall)), complex(a * into_fluid[0] + b * into_fluid[1])


def _layer_pair(shape, m, r):
    """Value and slope of a rising and of a falling solution."""
    if shape == "cylinder":
        falling = (mp.besselk(0, m * r), -m * mp.besselk(1, m * r)) if r else (1, 1)
        return (mp.besseli(0, m * r), m * mp.besseli(1, m * r)), falling
    if shape == "plane":
        return [(mp.exp(s * m * r), s * m * mp.exp(s * m * r)) for s in (1, -1)]
    if not r:
        return (m, 0), (1, 1)
    rising, falling = mp.sinh(m * r) / r, mp.exp(-m * r) / r
    return (rising, (m * mp.cosh(m * r) - rising) / r), (falling, -(m + 1 / r) * falling)


def _transformed(case, s, at):
    """T and q at each position in turn, from one linear system for the two amounts of each layer."""
    layers, shape, edges = case["layer"], case.get("shape", "plane"), [mp.mpf(case.get("start", 0))]
    for layer in layers:
        edges.append(edges[-1] + layer["thickness"])

    def state(i, r):
        """T and q as rows over all amounts, each with its constant last."""
        layer, (T, q) = layers[i], (mp.zeros(1, 2 * len(layers) + 1) for _ in range(2))
        capacity = mp.mpf(layer["density"]) * layer["heat_capacity"]
        for j, (value, slope) in enumerate(_layer_pair(shape, mp.sqrt(capacity * s / layer["conductivity"]), r)):
            T[2 * i + j], q[2 * i + j] = value, -layer["conductivity"] * slope
        return T + step * (layer["initial_temperature"] + layer.get("generation", 0) / (capacity * s)), q

    step = mp.matrix([[0] * 2 * len(layers) + [1 / s]])
    rows = []
    for name, (T, q), inward in (("first", state(0, edges[0]), 1), ("last", state(len(layers) - 1, edges[-1]), -1)):
        face = case.get(name, {})
        entering = step * face.get("heat_flux", 0) + face.get("h", 0) * (step * face.get("ambient", 0) - T)
        rows.append(T - step * face["temperature"] if "temperature" in face else inward * q - entering)
    for i, layer in enumerate(layers[:-1]):
        (T, q), (U, w) = state(i, edges[i + 1]), state(i + 1, edges[i + 1])
        rows += [w - q - step * layer.get("contact_heat", 0), T - U - layer.get("resistance", 0) * (q + w) / 2]
    amounts = mp.matrix([*_solved([list(row)[:-1] for row in rows], [-list(row)[-1] for row in rows]), 1])
    return [(row * amounts)[0] for r in map(float, at) for row in state(sum(r > e for e in edges[1:-1]), mp.mpf(r))]


@mp.workdps(50)
def layers_at(case, at, nodes=28):
    """Temperatures and heat fluxes, by the fixed Talbot rule of Abate & Valkó."""
    time = mp.mpf(case["time"])
    r, total = 2 * nodes / (5 * time), mp.zeros(2 * len(at), 1)
    for k in range(nodes):
        angle = mp.pi * k / nodes
        s = r * angle * (mp.cot(angle) + 1j) if k else r
        weight = 1 + 1j * (angle + (angle * mp.cot(angle) - 1) * mp.cot(angle)) if k else 0.5
        total += mp.matrix(_transformed(case, s, at)) * (r / nodes * weight * mp.exp(time * s))
    values = [float(mp.re(value)) for value in total]
    return values[::2], values[1::2]
