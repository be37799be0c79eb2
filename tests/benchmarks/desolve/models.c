/* The benchmarks' models, compiled for R's deSolve. Their numbers come from ../suite/. */
#include <R_ext/Rdynload.h>
#include <math.h>

enum { parameter_count = 8 };
static double given[parameter_count];
static void (*lagvalue)(double, int *, int, double *);

void set_parameters(void (*copy)(int *, double *)) {
  int count = parameter_count;
  copy(&count, given);
  lagvalue = (void (*)(double, int *, int, double *))R_GetCCallable("deSolve", "lagvalue");
}

/* The first state at time `when`, or `history` before the start. */
static double past(double when, double history) {
  int first = 0;
  if (when > 0) lagvalue(when, &first, 1, &history);
  return history;
}

#define RATES(name) void name(int *n, double *t, double *y, double *rate, double *out, int *ip)

RATES(li) {
  const double tau = given[0], recruitment = given[2], q = given[3], k = given[4], d = given[5];
  const double eaten = q * y[0] * y[1] / (q * y[0] + y[1]);
  rate[0] = recruitment * past(*t - tau, given[1]) - y[0] * y[0] - eaten;
  rate[1] = k * eaten - d * y[1];
}

/* The second state is the tangent. */
RATES(mackey_glass) {
  const double tau = given[0], steepness = given[2];
  int both[2] = {0, 1};
  double then[2] = {given[1], 1};
  if (*t > tau) lagvalue(*t - tau, both, 2, then);
  const double power = pow(then[0], steepness), share = 1 / (1 + power);
  rate[0] = 0.2 * share * then[0] - 0.1 * y[0];
  rate[1] = 0.2 * share * (1 - steepness * power * share) * then[1] - 0.1 * y[1];
}

RATES(hassell_varley) {
  const double exposed = fmax(y[0] - given[2], 0);
  const double intake = 1.5 * exposed / (pow(y[1], given[3]) + exposed);
  rate[0] = y[0] * (1 - y[0] / 20) - intake * y[1];
  rate[1] = y[1] * (0.3 * intake - 0.2);
}

RATES(kinks) { rate[0] = -1.5 * past(*t - 1, 1); }

RATES(cycle) {
  const double when = *t - M_PI / 2, then = when > 0 ? past(when, 0) : sin(when);
  rate[0] = -then * (2 - y[0] * y[0] - then * then);
}

RATES(state_lag) {
  const double exact = sin(*t), when = *t - 1 - y[0] * y[0];
  const double then = when > 0 ? past(when, 0) : sin(when);
  rate[0] = cos(*t) - (y[0] - exact) + (then - sin(*t - 1 - exact * exact)) / 2;
}

RATES(stiff) {
  const double before = sin(*t - 1);
  rate[0] = -1e4 * (y[0] - sin(*t)) + 5e3 * (past(*t - 1, before) - before) + cos(*t);
}
