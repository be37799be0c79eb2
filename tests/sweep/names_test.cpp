#include "refugia/formula/input_error.hpp"
#include "refugia/sweep/sweep.hpp"
#include "study/result_names.hpp"
#include "support/catch.hpp"

namespace refugia::sweep {

// A variable whose name is not in record/names.hpp would pass the model's check and clash here.
TEST_CASE("An output with a result's name is refused at its line, or else keeps the name") {
  const std::string text =
      "model = 'stage-proportional-refuge'\n[output]\nmembers = true\nexponents = 2\nmaxima = "
      "'y'\n[outputs]\n";
  const auto plain = make_sweep(study::parse_study(text));
  for (const Variable& variable : plain->layout().variables()) {
    std::vector<std::string> wanted{variable.name};
    for (const Dimension& dimension : variable.dimensions) wanted.push_back(dimension.name);
    for (const std::string& name : wanted) {
      INFO(name);
      std::optional<study::Study> clashing;
      try {
        clashing = study::parse_study(text + name += " = { formula = '1', about = 'mine' }");
      } catch (const InputError& error) {
        CHECK(std::string_view(error.what()).starts_with("study:7: "));
        continue;
      }
      const auto computation = make_sweep(*clashing);
      CHECK(computation->layout().find(name)->long_name == "mine");
      for (const Variable& other : computation->layout().variables()) {
        for (const Dimension& dimension : other.dimensions) CHECK(dimension.name != name);
      }
    }
  }
}

TEST_CASE("Outputs and swept parameters keep their names from variables that are added later") {
  const record::ResultNames taken = study::result_names_of(
      study::parse_study("model = 'hutchinson'\n[parameters]\nr = [1, 2]\n[outputs]\nR0 = 'r'"));
  CHECK(taken.spelling(record::AddedName("r")) == "r_");
  CHECK(taken.spelling(record::AddedName("R0")) == "R0_");
  CHECK(taken.spelling(record::AddedName("K")) == "K");
}

}  // namespace refugia::sweep
