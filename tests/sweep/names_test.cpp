#include "refugia/formula/input_error.hpp"
#include "refugia/sweep/sweep.hpp"
#include "support/catch.hpp"

// The model layer keeps its own list of these names, so that it can give a clash its file and line.
TEST_CASE("No output may take the name of a result variable or dimension") {
  const std::string study =
      "model = 'stage-proportional-refuge'\n[output]\nmembers = true\nexponents = 2\nmaxima = "
      "'y'\n";
  const auto sweep = refugia::sweep::make_sweep(refugia::study::parse_study(study));
  for (const refugia::sweep::Variable& variable : sweep->layout().variables()) {
    std::vector<std::string> names{variable.name};
    for (const auto& dimension : variable.dimensions) names.push_back(dimension.name);
    for (const std::string& name : names) {
      INFO(name);
      CHECK_THROWS_AS(refugia::study::parse_study(study + "[outputs]\n" += name + " = '1'"),
                      refugia::InputError);
    }
  }
}
