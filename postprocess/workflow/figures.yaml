# The figures of the docs: the study to `run` or `solve`, and the options of `refugia-post plot`.

li-example-5-1: {solve: li-example-5-1, options: "--variables x_m,y"}
li-example-5-2: {solve: li-example-5-2, options: "--variables x_m,y"}
li-example-5-3: {solve: li-example-5-3, options: "--variables x_m,y"}
li-example-5-4: {solve: li-example-5-4, options: "--variables x_m,y"}
li-curves-5-2: {run: li-curves-5-2, options: "--kind equilibrium --variables x_m,y"}
li-curves-5-3: {run: li-curves-5-3, options: "--kind equilibrium --variables x_m,y"}
feedback-example-3-1: {solve: feedback-example-3-1}
feedback-example-3-2: {solve: feedback-example-3-2}

li-refuge-map: {run: li-refuge-adaptive}
li-counterexample-band:
  {run: li-counterexample-band, options: "--variables claim_local_stability,period"}
li-loss-of-stability: {run: li-loss-of-stability, options: "--kind fractions"}
li-cycle-without-equilibrium:
  {run: li-cycle-without-equilibrium, options: "--kind bounds --variables x_m,y --claims none"}
devi-constant-refuge: {run: devi-constant-refuge, options: "--claims none"}
devi-proportional-refuge: {run: devi-proportional-refuge, options: "--claims permanence"}
feedback-delays: {run: feedback-delays, options: "--kind attractor"}
trace-li-band: {run: trace-li-band}
trace-li-cycle: {run: trace-li-cycle, options: "--variables y"}
