#include <algorithm>
#include <cmath>

#include "analysis/equilibria/equilibria.hpp"
#include "analysis/fate.hpp"
#include "support/catch.hpp"

namespace refugia::analysis {
namespace {

/// One resident and one invader. A rate that is `missing` could not be established.
Equilibrium boundary_point(double root, double invasion) {
  Equilibrium e;
  e.state = {1, 0};
  if (!std::isnan(root)) e.root = root;
  e.invasion_rate = {missing, invasion};
  if (!std::isnan(root + invasion)) e.leading_rate = std::max(root, invasion);
  return e;
}

Equilibrium interior_point(double root) {
  Equilibrium e = boundary_point(root, root);
  e.state = {1, 1};
  e.invasion_rate = {missing, missing};
  e.interior = true;
  return e;
}

/// Where `choose` points among two equilibria, in either order; -1 for neither.
template <class Choose>
int choice_between(const Equilibrium& a, const Equilibrium& b, const Choose& choose) {
  const auto place = [&](const std::vector<Equilibrium>& list) {
    const Equilibrium* chosen = choose(list);
    return chosen == nullptr ? -1 : static_cast<int>(chosen - list.data());
  };
  const int first = place({a, b});
  CHECK(place({b, a}) == (first < 0 ? -1 : 1 - first));
  return first;
}

}  // namespace

TEST_CASE("an unknown root never loses to an unstable one", "[equilibria]") {
  const Equilibrium unknown = interior_point(missing);
  CHECK(choice_between(unknown, interior_point(1.2), most_stable_interior) == -1);
  CHECK(choice_between(unknown, unknown, most_stable_interior) == -1);
  CHECK(choice_between(unknown, interior_point(-1), most_stable_interior) == 1);
  CHECK(choice_between(unknown, boundary_point(1, 1), most_stable_interior) == 0);

  const Equilibrium saddle = boundary_point(-1, 2);
  CHECK(choice_between(boundary_point(missing, 1), saddle, most_stable_on_boundary) == -1);
  CHECK(choice_between(boundary_point(-1, missing), saddle, most_stable_on_boundary) == -1);
  CHECK(choice_between(boundary_point(missing, 3), saddle, most_stable_on_boundary) == 1);
}

TEST_CASE("an invasion rate is missing if an unknown root could change it", "[equilibria]") {
  const auto met = [](std::span<const Equilibrium> list) { return met_by_invader(list, 1); };
  CHECK(choice_between(boundary_point(-1, missing), boundary_point(1, 2), met) == -1);
  CHECK(choice_between(boundary_point(missing, -3), boundary_point(-1, 2), met) == -1);
  CHECK(choice_between(boundary_point(missing, 3), boundary_point(1, 2), met) == -1);
  CHECK(choice_between(boundary_point(missing, 3), boundary_point(-1, 2), met) == 1);
  CHECK(choice_between(boundary_point(1, missing), boundary_point(-1, 2), met) == 1);
  CHECK(choice_between(boundary_point(missing, 3), interior_point(-1), met) == 0);
}

}  // namespace refugia::analysis
