// Any text is either refused or gives a formula that can be differentiated and evaluated.
#include <array>
#include <cstdint>
#include <cstdlib>

#include "formula/parser.hpp"
#include "formula/transform.hpp"
#include "refugia/formula/evaluator.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace refugia::formula;
  static const Scope scope{{{"a", parameter(0)},
                            {"tau", parameter(1)},
                            {"x", state(0)},
                            {"y", parse("a*x(t - tau) + t", {"a", "tau"}, {"x"})}}};
  const std::string_view text(reinterpret_cast<const char*>(data), size);
  try {
    const Expr formula = parse(text, scope);
    if (parse(text, scope) != formula || (formula.reads() & reads_dummy) != 0) std::abort();
    const Evaluator evaluator(
        std::array{formula, differentiate(formula, state(0)), constant_lag(formula).value_or(0)});
    // Nested integrals of wild functions are slow by their nature, which is not what is sought.
    if (text.find("integral") == text.rfind("integral"))
      static_cast<void>(evaluator({std::array{2.0, 0.5}, std::array{0.3}, 1}));
  } catch (const FormulaError&) {
    return 0;
  }
  return 0;
}
