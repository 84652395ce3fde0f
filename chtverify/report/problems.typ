// The sketch and the equations of each problem. Sketch coordinates are millimetres from the top left.

#let put(x, y, body) = place(dx: x * 1mm, dy: y * 1mm, text(8pt, body))
#let stroke-line(x0, y0, x1, y1, ..style) = place(line(start: (x0 * 1mm, y0 * 1mm), end: (x1 * 1mm, y1 * 1mm), ..style))
#let arrow(x0, y0, x1, y1) = {
  stroke-line(x0, y0, x1, y1, stroke: 0.5pt)
  let angle = calc.atan2(x1 - x0, y1 - y0)
  for side in (-25deg, 25deg) {
    stroke-line(x1, y1, x1 - 1.3 * calc.cos(angle + side), y1 - 1.3 * calc.sin(angle + side), stroke: 0.5pt)
  }
}
#let slab(depth, label, from: 14, to: 62) = put(from, 16, rect(
  width: (to - from) * 1mm, height: depth * 1mm, fill: luma(222), stroke: 0.6pt, inset: 0pt,
  align(center + horizon, label),
))
#let stream(wall, side) = {
  for k in (2, 5, 8) { arrow(2, wall + side * k, 11, wall + side * k) }
  place(curve(
    stroke: (thickness: 0.5pt, dash: "dashed"),
    curve.move((14mm, wall * 1mm)),
    curve.quad((15mm, (wall + side * 7) * 1mm), (62mm, (wall + side * 10) * 1mm)),
  ))
}
#let above = { stream(16, -1); put(2, 3, $U_oo, T_oo$) }
#let heated(y, label) = {
  for x in range(17, 62, step: 7) { arrow(x, y + 5, x, y + 0.4) }
  put(34, y + 6, label)
}
#let framed(sketch) = box(width: 66mm, height: 35mm, sketch)
#let statement(sketch, body) = grid(
  columns: (66mm, 1fr), gutter: 4mm, align: (left + top, left + horizon),
  framed(sketch), text(9.5pt, body),
)

#let wall-law = [
  The wall law gives the flux from a wall at temperature $theta(x)$:
  $ H theta = x^(-nu) [theta(0) + integral_0^x (1 - (s\/x)^gamma)^(-beta) theta'(s) dif s], quad nu = 1 - m, quad m = gamma (1 - beta). $
  Laminar flow has $gamma = 3\/4$, $beta = 1\/3$, $n = 1\/3$; turbulent flow $gamma = 9\/10$, $beta = 1\/9$, $n = 3\/5$.
  An isothermal wall has $"Nu"_x = c "Re"_x^m "Pr"^n$, with $c = 0.3318$ and $0.02871$.
  $"Br"$ is the Brun number.
]
#let brun = $"Br"_x = (k_f b)/(k_s x) "Re"_x^m "Pr"^n$

#let two-regions = [
  $ theta_t + "Pe" bold(u) dot nabla theta = nabla^2 theta + "Bk" dot(gamma)^2 quad "in the fluid" $
  $ (rho c)_s/(rho c)_f theta_t = k_s/k_f nabla^2 theta + g quad "in the solid" $
  At the interface $q$ is continuous, and $theta_s - theta_f = R q$. $"Bk"$ is the Brinkman number, and $dot(gamma)$ the shear rate.
]

// The manual shows these too.
#let sketches = (
  luikov: { above; slab(5, $k_s, b$); stroke-line(14, 21, 62, 21, stroke: 1.8pt); put(36, 23, $T_b$) },
  display: {
    above; slab(5, $k_s, b$); stream(21, 1); stroke-line(14, 21, 62, 21, stroke: 1.8pt)
    put(50, 12, $T_2$); put(40, 23, $T_1$ + [, heating ] + $phi.alt''$)
  },
  step-heating: { above; slab(4, [heating $phi.alt''$ for $t > 0$]); stream(20, 1) },
  cooling: { above; slab(4, [$T = T_1$ at $t = 0$]); put(31, 22, [adiabatic]) },
  thin-plate: { above; slab(4, [$<-$ conduction $->$]); heated(20, $q(x, t)$) },
  thick-plate: { above; slab(8, $nabla^2 theta = 0$); heated(24, [$q_0$ or $T_b$]) },
  hot-film: {
    for k in (3, 6, 9, 12) { arrow(6, 16 - k, 6 + k, 16 - k) }
    put(20, 3, $u prop y$); slab(9, $k_s, D$, from: 2, to: 64); stroke-line(30, 16, 38, 16, stroke: 2.4pt)
    put(31, 11.5, $Q, L$); put(27, 27, [adiabatic])
  },
  channel-plate: {
    for k in (2, 5, 8, 11) { arrow(2, 16 - k, 9, 16 - k) }
    stroke-line(2, 16, 64, 16, stroke: 0.6pt); stroke-line(2, 3, 64, 3, stroke: (thickness: 0.6pt, dash: "dashed"))
    slab(7, $nabla^2 theta = 0$, from: 18, to: 46); stroke-line(18, 23, 46, 23, stroke: 1.8pt); put(26, 25, [$T_b$ or $q_0$])
    put(22, 4, [slip or open top]); put(3, 17.5, [adiabatic]); put(49, 17.5, [adiabatic]); put(56, 9, [outlet])
  },
  layers: {
    for (from, to, shade, label) in ((10, 26, 205, $k_1, (rho c)_1$), (27, 41, 235, $k_2, g_2$), (41, 54, 215, $dots.c$)) {
      put(from, 6, rect(
        width: (to - from) * 1mm, height: 20mm, fill: luma(shade), stroke: 0.6pt, inset: 0pt, align(center + horizon, label),
      ))
    }
    put(22, 2, $R, q_c$); put(1, 12, [$T$, $q$ \ or $h$]); put(56, 12, [$T$, $q$ \ or $h$]); arrow(10, 30, 22, 30); put(23, 29, $r$)
  },
  periodic-channel: {
    stroke-line(8, 3, 60, 3, stroke: 1.2pt); put(44, 4.5, $theta = 0$); slab(7, $k_s, (rho c)_s, g$, from: 8, to: 60)
    for k in (2, 4.2, 6.5, 8.8, 11) { arrow(14, 16 - k, 14 + k * (13 - k) / 3, 16 - k) }
    for x in (8, 60) { stroke-line(x, 1, x, 25, stroke: (thickness: 0.5pt, dash: "dashed")) }
    put(31, 8.5, $u(y)$); put(12, 25.5, [$theta$ or $q = 1 + cos(k x - omega t) cos beta z$]); put(27, 30.5, [periodic])
  },
  manufactured: {
    put(8, 4, rect(width: 50mm, height: 26mm, stroke: 0.6pt))
    place(curve(
      fill: luma(222), stroke: 0.6pt,
      curve.move((32mm, 4mm)), curve.cubic((42mm, 13mm), (24mm, 21mm), (34mm, 30mm)),
      curve.line((58mm, 30mm)), curve.line((58mm, 4mm)), curve.close(mode: "straight"),
    ))
    put(11, 8, [fluid \ $T, k, rho c, bold(u)$]); put(42, 8, [solid \ $T, k, rho c$]); arrow(13, 26, 24, 21)
    put(20, 31, [given $T$ on all faces])
  },
  heated-pipe: {
    put(8, 9, rect(width: 52mm, height: 6mm, fill: luma(222), stroke: 0.6pt, inset: 0pt, align(center + horizon, $k_s, g$)))
    for k in range(5) { arrow(12 + 11 * k, 4.5, 12 + 11 * k, 8.5) }
    for k in (2.5, 5, 7.5, 10) { arrow(10, 15 + k, 10 + k * (24 - k) / 8, 15 + k) }
    stroke-line(6, 27, 62, 27, stroke: (thickness: 0.5pt, dash: "dash-dotted"))
    put(14, 0.5, [$q = 1$, or $1 + x slash L$]); put(30, 20, $u(r)$); put(4, 29, [stream at $theta = 0$]); put(35, 29, [axis]); put(52, 29, $theta_x = 0$)
  },
  heated-cavity: {
    put(14, 4, rect(width: 7mm, height: 26mm, fill: luma(222), stroke: 0.6pt, inset: 0pt, align(center + horizon, $k_s$)))
    put(21, 4, rect(width: 26mm, height: 26mm, stroke: 0.6pt))
    arrow(25, 23, 25, 11); arrow(28, 8, 40, 8); arrow(43, 11, 43, 23); arrow(40, 26, 28, 26); arrow(58, 22, 58, 30)
    put(4, 15, $theta = 1$); put(48.5, 15, $theta = 0$); put(59.5, 24, $g$); put(26, 0.3, [adiabatic]); put(26, 31, [adiabatic])
  },
  stagnation: {
    put(14, 4, rect(width: 7mm, height: 26mm, fill: luma(222), stroke: 0.6pt, inset: 0pt, align(center + horizon, $k_s$)))
    put(21, 4, rect(width: 26mm, height: 26mm, stroke: 0.6pt))
    for y in (12, 19, 26) { arrow(55, y, 42, y) }
    for x in (26, 33) { arrow(x, 12, x, 1) }
    put(1, 15, $1 + c y^2$); put(50, 5, $theta = 0$); put(22, 31, [symmetry, or axis])
  },
  annulus: {
    for (r, shade) in ((16, 222), (11, 255), (5, 170)) {
      put(20 - r, 17 - r, circle(radius: r * 1mm, fill: luma(shade), stroke: 0.6pt))
    }
    arrow(26.5, 19, 26.5, 13); put(27.3, 15.5, $U$); put(16.3, 16, $theta = 0$); put(16.5, 2.3, [solid]); put(16.5, 8, [fluid])
    put(38, 12, [$theta = 1 +$ \ $cos(n phi - omega t)$])
  },
)

#let statements = (
  wall-law: [*The thin plates* share one law for the fluid. ] + wall-law,
  two-regions: [*The channel and the annulus* solve the full energy equation in a given flow.] + two-regions,
  luikov: statement(sketches.luikov)[
    Heat crosses the plate by conduction and leaves with the flow.
    $ H (1 - theta_T) = theta_T, quad theta_T = (T_b - T)/(T_b - T_oo) $
    $ brun = 1/(c x^nu) $
  ],
  display: statement(sketches.display)[
    The lower face generates heat, and both faces are cooled.
    $ H T_2 = T_1 - T_2, quad H T_1 = A (1 - T_1 + T_2) $
    $ theta_q = (T_1 - T_2)/(H^(-1) 1), quad brun $
  ],
  step-heating: statement(sketches.step-heating)[
    Uniform heating begins at $t = 0$; one or both faces are cooled.
    $ (partial theta)/(partial tau) = 1 - H theta, quad theta(x, 0) = 0 $
    $ theta_"ns" = theta/(theta(x, oo)), quad K = (k_f "Re"_x^m "Pr"^n t)/(x rho c_p b) $
  ],
  cooling: statement(sketches.cooling)[
    A uniformly hot plate is put into the flow.
    $ (partial theta)/(partial tau) = -H theta, quad theta(chi, 0) = 1, quad eta = chi/tau^(1\/nu) $
  ],
  thin-plate: statement(sketches.thin-plate)[
    A heated plate with adiabatic ends conducts along its length.
    $ (partial theta)/(partial tau) = alpha (partial^2 theta)/(partial chi^2) + q - H theta, quad theta'(0) = theta'(1) = 0 $
    $ alpha = (k_s b)/(k_f L c "Re"_L^m "Pr"^n), quad chi = x/L $
  ],
  thick-plate: statement(sketches.thick-plate)[
    A plate with adiabatic ends lies under a boundary layer.
    $ u u_x + v u_y = "Re"^(-1) u_(y y), quad u_x + v_y = 0 $
    $ u theta_x + v theta_y = ("Re" "Pr")^(-1) theta_(y y) $
    At the wall $theta$ and $k theta_y$ are continuous. Turbulent flow adds an eddy viscosity.
  ] + [
    Adair & Alimbayev take $theta = sum C_k T_k (2x - 1)$ at the wall, and a cosine series in the plate. They do not
    say how the fluid fixes the $C_k$; here the mismatch of the two fluxes is made orthogonal to the same polynomials.
  ],
  hot-film: statement(sketches.hot-film)[
    A flush film heats a slab and a linear shear flow.
    $ "Pe" y theta_x = theta_(y y) + theta_(x x) "above", quad nabla^2 theta = 0 "below" $
    $ hat(theta) = hat(q)/(Lambda p^(1\/3) R - p tan(d p)), quad R = -("Ai"'(z))/("Ai"(z)), quad z = -p^(4\/3)/"Pe"^(2\/3) $
    with $p = i xi$, $Lambda = (k_f\/k_s) "Pe"^(1\/3)$ and $d = D\/L$. \
    Without $theta_(x x)$ in the fluid, $z = 0$.
  ],
  channel-plate: statement(sketches.channel-plate)[
    The plate is set into the floor of a channel.
    $ bold(u) dot nabla bold(u) = -nabla p + "Re"^(-1) nabla^2 bold(u), quad nabla dot bold(u) = 0 $
    $ bold(u) dot nabla theta = ("Re" "Pr")^(-1) nabla^2 theta $
    The inlet has $u = 1$ and $theta = 0$, and the outlet zero gradients. There is no exact solution, so values are extrapolated from three meshes.
  ],
  layers: statement(sketches.layers)[
    Up to 100 plane ($n = 0$), cylindrical (1) or spherical (2) layers:
    $ rho c T_t = r^(-n) (r^n k T_r)_r + g $
    Across a contact the flux rises by $q_c$, and $T$ drops by $R$ times the mean of the two fluxes.
    $k$ and $c$ may depend on $T$, and a face's values on time. A face may radiate $epsilon sigma (T^4 - T_s^4)$ to its
    surroundings. A grey gap carries $sigma (T_1^4 - T_2^4) slash (1 slash epsilon_1 + (A_1 slash A_2) (1 slash epsilon_2 - 1))$,
    and what its gas conducts. Errors are fractions of the rise above the lowest temperature that the case states.
  ],
  periodic-channel: statement(sketches.periodic-channel)[
    Poiseuille, Couette or plug flow passes over a slab, which may conduct better along $x$.
    Both regions obey the shared energy equations.
  ],
  manufactured: statement(sketches.manufactured)[
    The user gives $T$, $k$, $rho c$ and $bold(u)$ as formulas for both regions. They solve
    $ rho c (T_t + bold(u) dot nabla T) - nabla dot (k nabla T) = s $
    with the source $s$, and any jumps at the interface, that follow by differentiation.
  ],
  heated-pipe: statement(sketches.heated-pipe)[
    Developed laminar flow passes through a thick-walled pipe, whose heating is uniform or rises along it:
    $ "Pe" thin u thin theta_x = nabla^2 theta "in the fluid", quad (k_s slash k_f) nabla^2 theta + g = 0 "in the wall" $
    A uniform inlet has Danckwerts's condition, $theta_x = "Pe" thin u thin theta$, and no heat is conducted through the outlet or the
    wall's ends. Otherwise the developed state $theta = a x^2 + B(r) thin x + C(r)$ gives both ends their conditions.
  ],
  heated-cavity: statement(sketches.heated-cavity)[
    A Boussinesq fluid is heated through a conducting wall, and no wall slips:
    $ bold(u) dot nabla bold(u) = -nabla p + "Pr" nabla^2 bold(u) + "Ra" "Pr" theta bold(e)_y, quad nabla dot bold(u) = 0, quad bold(u) dot nabla theta = nabla^2 theta $
    The flow is weakly singular in the corners, where the pressure is least accurate.
  ],
  stagnation: statement(sketches.stagnation)[
    Hiemenz's plane flow, or Homann's round one, meets a conducting slab:
    $ bold(u) dot nabla bold(u) = -nabla p + nabla^2 bold(u) slash "Re", quad nabla dot bold(u) = 0, quad "Re" "Pr" bold(u) dot nabla theta = nabla^2 theta $
    The exact solution has $v = y V(x)$ and $theta = g_0(x) + y^2 g_2(x)$. With an overheat the fluid is an ideal gas, whose
    viscosity and conductivity go as $T^0.7$.
  ],
  annulus: statement(sketches.annulus)[
    The inner cylinder turns, and drives Couette flow inside a solid ring.
    Both regions obey the shared energy equations.
  ],
)
