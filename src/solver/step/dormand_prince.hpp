// The Dormand-Prince 5(4) pair with its quartic dense output. Stage 6 is stage 0 of the next step.
#pragma once

namespace refugia::solver::dormand_prince {

inline constexpr int stages = 7;
/// Stages 1 to 6 have five distinct times, as the last two are both at the step's end.
inline constexpr int times = 5;

inline constexpr double c[stages] = {0, 1. / 5, 3. / 10, 4. / 5, 8. / 9, 1, 1};
inline constexpr double a[stages][stages - 1] = {
    {},
    {1. / 5},
    {3. / 40, 9. / 40},
    {44. / 45, -56. / 15, 32. / 9},
    {19372. / 6561, -25360. / 2187, 64448. / 6561, -212. / 729},
    {9017. / 3168, -355. / 33, 46732. / 5247, 49. / 176, -5103. / 18656},
    {35. / 384, 0, 500. / 1113, 125. / 192, -2187. / 6784, 11. / 84}};
inline constexpr double error[stages] = {71. / 57600,      0,         -71. / 16695, 71. / 1920,
                                         -17253. / 339200, 22. / 525, -1. / 40};
inline constexpr double dense[stages] = {-12715105075. / 11282082432,  0,
                                         87487479700. / 32700410799,   -10690763975. / 1880347072,
                                         701980252875. / 199316789632, -1453857185. / 822651844,
                                         69997945. / 29380423};

constexpr int time_of(int stage) { return (stage < times ? stage : times) - 1; }

}  // namespace refugia::solver::dormand_prince
