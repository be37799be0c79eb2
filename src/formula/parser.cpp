// Recursive descent, from the loosest binding to the tightest.
#include "formula/parser.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <set>

#include "formula/functions.hpp"
#include "formula/tokens.hpp"
#include "formula/transform.hpp"

namespace refugia::formula {
namespace {

/// Until its integral is complete, a variable has an index that no finished integral uses.
constexpr std::size_t first_open_dummy = 32;

constexpr const char* integral_usage = "write an integral as integral(FORMULA, s, FROM, TO)";

Expr compare(std::string_view sign, const Expr& a, const Expr& b) {
  if (sign == "<") return Expr::make(Op::less, {a, b});
  if (sign == ">") return Expr::make(Op::less, {b, a});
  if (sign == "<=") return Expr::make(Op::less_equal, {a, b});
  if (sign == ">=") return Expr::make(Op::less_equal, {b, a});
  const Expr equal = Expr::make(Op::equal, {a, b});
  return sign == "==" ? equal : Expr::make(Op::logical_not, {equal});
}

class Parser {
 public:
  /// With `unknown`, names that the scope lacks are collected there instead of being refused.
  Parser(std::string_view text, const Scope& scope, std::set<std::string>* unknown = nullptr)
      : text_(text), tokens_(tokenize(text)), scope_(scope), unknown_(unknown) {}

  Expr whole() {
    if (tokens_.size() == 1) throw FormulaError("the formula is empty");
    Expr result = disjunction();
    if (next().kind != Token::Kind::end) fail_expecting("an operator");
    return result;
  }

  /// Reads a function's body with stand-ins for its arguments, and measures nothing.
  void check_body(const DefinedFunction& function) {
    for (const std::string& name : function.arguments) arguments_.emplace(name, state(0));
    is_check_ = true;
    whole();
  }

 private:
  [[nodiscard]] const Token& next() const { return tokens_[at_]; }
  [[nodiscard]] bool next_is(std::initializer_list<std::string_view> texts) const {
    return std::find(texts.begin(), texts.end(), next().text) != texts.end();
  }
  bool accept(std::string_view text) {
    if (next().text != text) return false;
    ++at_;
    return true;
  }
  void expect(std::string_view text) {
    if (!accept(text)) fail_expecting(fmt::format("'{}'", text));
  }

  [[noreturn]] void fail(const Token& token, const std::string& message) const {
    fail_at(text_, token.offset, message);
  }

  /// For a token that cannot follow a complete value.
  [[noreturn]] void fail_expecting(const std::string& wanted) const {
    const Token& found = next();
    const Token& last = tokens_[at_ - 1];
    if (found.kind == Token::Kind::end) fail(found, "the formula ends where it needs " + wanted);
    if (found.kind != Token::Kind::symbol || next_is({"(", "[", "{"})) {
      fail(found,
           fmt::format("an operator is missing; for a product write {}*{}", last.text, found.text));
    }
    if (found.text == "," && last.kind == Token::Kind::number) {
      fail(found, fmt::format("expected {}, not ','; decimals are written with a point", wanted));
    }
    fail(found, fmt::format("expected {}, not '{}'", wanted, found.text));
  }

  [[nodiscard]] Expr checked(Expr e) const {
    if (e.depth() > max_depth) {
      fail(next(),
           fmt::format("the formula chains more than {} operations; group its terms in brackets",
                       max_depth));
    }
    return e;
  }

  Expr nested(Expr (Parser::*rule)()) {
    if (++nesting_ > max_nesting) {
      fail(next(),
           fmt::format("the formula is nested more than {} deep; name its parts in [define]",
                       max_nesting));
    }
    Expr result = (this->*rule)();
    --nesting_;
    return checked(std::move(result));
  }

  Expr disjunction() {
    Expr result = conjunction();
    while (accept("or")) result = checked(Expr::make(Op::logical_or, {result, conjunction()}));
    return result;
  }

  Expr conjunction() {
    Expr result = negation();
    while (accept("and")) result = checked(Expr::make(Op::logical_and, {result, negation()}));
    return result;
  }

  Expr negation() {
    return accept("not") ? Expr::make(Op::logical_not, {nested(&Parser::negation)}) : comparison();
  }

  /// a < b < c is a < b and b < c.
  Expr comparison() {
    Expr left = sum();
    std::optional<Expr> chain;
    while (next_is({"<", ">", "<=", ">=", "==", "!="})) {
      const std::string& sign = tokens_[at_++].text;
      const Expr right = sum();
      const Expr link = compare(sign, left, right);
      chain = chain ? checked(Expr::make(Op::logical_and, {*chain, link})) : link;
      left = right;
    }
    return chain.value_or(left);
  }

  Expr sum() {
    Expr result = product();
    while (next_is({"+", "-"})) {
      const Op op = tokens_[at_++].text == "+" ? Op::add : Op::subtract;
      result = checked(Expr::make(op, {result, product()}));
    }
    return result;
  }

  Expr product() {
    Expr result = signed_value();
    while (next_is({"*", "/"})) {
      const Op op = tokens_[at_++].text == "*" ? Op::multiply : Op::divide;
      result = checked(Expr::make(op, {result, signed_value()}));
    }
    return result;
  }

  Expr signed_value() {
    if (accept("-")) return -nested(&Parser::signed_value);
    if (accept("+")) return nested(&Parser::signed_value);
    Expr base = primary();
    if (!accept("^") && !accept("**")) return base;
    return Expr::make(Op::power, {base, nested(&Parser::signed_value)});
  }

  Expr primary() {
    const Token& token = next();
    if (token.kind == Token::Kind::end) fail(token, "the formula ends where it needs a value");
    const bool opens = next_is({"(", "[", "{"});
    if ((token.kind == Token::Kind::symbol && !opens) || next_is({"and", "or", "not"})) {
      fail(token, fmt::format("expected a number, a name or '(', not '{}'", token.text));
    }
    ++at_;
    if (token.kind == Token::Kind::number) return token.number;
    if (!opens) return accept("(") ? call(token) : named(token, false);
    Expr inside = nested(&Parser::disjunction);
    expect(token.text == "(" ? ")" : token.text == "[" ? "]" : "}");
    return inside;
  }

  Expr named(const Token& token, bool called) {
    const std::string& name = token.text;
    for (std::size_t i = dummies_.size(); i-- > 0;) {
      if (dummies_[i] == name) return dummy(first_open_dummy + i);
    }
    if (const auto given = arguments_.find(name); given != arguments_.end()) return given->second;
    if (name == "t") return now();
    if (name == "pi") return std::numbers::pi;
    if (const auto known = scope_.names.find(name); known != scope_.names.end())
      return known->second;
    if (name == "inf" && unknown_ == nullptr) return HUGE_VAL;
    if (unknown_ == nullptr) fail(token, unknown_name_message(name, called));
    unknown_->insert(name);
    return state(0);
  }

  [[nodiscard]] std::string unknown_name_message(const std::string& name, bool called) const {
    if (is_function_name(name) || scope_.functions.contains(name))
      return fmt::format("{0} is a function; write {0}(...)", name);
    if (const std::string hint = hint_for_function(name); called && !hint.empty())
      return fmt::format("unknown function '{}'{}", name, hint);
    if (name == "e") return "unknown name 'e'; for the exponential write exp(...)";
    const auto known = [&](const std::string& part) {
      return part == "t" || scope_.names.contains(part);
    };
    for (std::size_t cut = 1; cut < std::min<std::size_t>(name.size(), 32); ++cut) {
      if (known(name.substr(0, cut)) && known(name.substr(cut))) {
        return fmt::format("unknown name '{}'; for a product write {}*{}", name,
                           name.substr(0, cut), name.substr(cut));
      }
    }
    std::vector<std::string> names;
    if (called) {
      names = function_names();
      for (const auto& [other, function] : scope_.functions) names.push_back(other);
    }
    for (const auto& [other, argument] : arguments_) names.push_back(other);
    for (const auto& [other, formula] : scope_.names) {
      if (!called || !formula.is_fixed()) names.push_back(other);
    }
    return fmt::format("unknown {} '{}'{}", called ? "function" : "name", name,
                       suggestion(name, names));
  }

  std::vector<Expr> arguments() {
    std::vector<Expr> list{nested(&Parser::disjunction)};
    while (accept(",")) list.push_back(nested(&Parser::disjunction));
    expect(")");
    return list;
  }

  /// Runs a step that knows nothing of the text, and points its faults at `token`.
  template <class Action>
  Expr located(const Token& token, const Action& action) const {
    try {
      return checked(action());
    } catch (const FormulaError& error) {
      fail(token, error.what());
    }
  }

  Expr call(const Token& token) {
    const std::string& name = token.text;
    if (name == "integral") return integral(token);
    const bool is_local = arguments_.contains(name) || std::ranges::count(dummies_, name) > 0;
    const auto defined = scope_.functions.find(name);
    if (defined != scope_.functions.end() && !is_local) return expand(token, defined->second);
    const bool is_free = is_unreserved_function(name) && !scope_.names.contains(name) && !is_local;
    if (!is_free && !is_function_name(name)) return earlier_value(token);
    const std::vector<Expr> list = arguments();
    if (is_free && unknown_ != nullptr) return named(token, true);  // the model may yet define it
    if (!is_measurement_name(name))
      return located(token, [&] { return call_function(name, list); });
    if (!scope_.measure) fail(token, name + " may be used only in a claim or an output");
    if (list.size() != 1) fail(token, name + " takes one argument");
    return is_check_ ? list[0] : located(token, [&] { return scope_.measure(name, list[0]); });
  }

  // The body cannot see the caller's variables of integration, but must not take their numbers.
  Expr expand(const Token& token, const DefinedFunction& function) {
    constexpr std::size_t most_calls = 20'000;
    const std::vector<Expr> list = arguments();
    if (list.size() != function.arguments.size()) {
      fail(token, fmt::format("{0} is defined as {0}({1}), and is given {2} argument{3}",
                              token.text, fmt::join(function.arguments, ", "), list.size(),
                              list.size() == 1 ? "" : "s"));
    }
    if (is_check_) return state(0);
    if (++*calls_ > most_calls)
      fail(token, fmt::format("the formula calls its functions more than {} times", most_calls));
    Parser body(function.body, scope_);
    for (std::size_t i = 0; i < list.size(); ++i)
      body.arguments_.emplace(function.arguments[i], list[i]);
    body.dummies_.resize(dummies_.size());
    body.nesting_ = nesting_ + 1;
    body.calls_ = calls_;
    return checked(body.whole());
  }

  Expr earlier_value(const Token& token) {
    Expr value = named(token, true);
    if (value.is_fixed() || value.op() == Op::dummy || token.text == "t") {
      fail(token,
           fmt::format("{0} has no past values; for a product write {0}*(...){1}", token.text,
                       is_unreserved_function(token.text)
                           ? ", and to call the function of that name, rename it"
                           : ""));
    }
    const std::vector<Expr> list = arguments();
    if (unknown_ != nullptr) return value;  // it may yet prove to be a function
    if (list.size() != 1)
      fail(token, fmt::format("{0} takes one time, as in {0}(t - 0.5)", token.text));
    visit({&value, 1}, [&](const Expr&) { ++copied_parts_; });
    if (copied_parts_ > max_parts)
      fail(token, fmt::format("the formula has more than {} parts", max_parts));
    return checked(at_time(value, list[0]));
  }

  /// The variable is named after the integrand, which needs it.
  [[nodiscard]] const Token& variable_ahead(const Token& call) const {
    int open = 0;
    for (std::size_t i = at_; i + 2 < tokens_.size() && open >= 0; ++i) {
      const std::string& text = tokens_[i].text;
      if (text == "(" || text == "[" || text == "{") ++open;
      if (text == ")" || text == "]" || text == "}") --open;
      if (text != "," || open != 0) continue;
      if (tokens_[i + 1].kind == Token::Kind::name && tokens_[i + 2].text == ",")
        return tokens_[i + 1];
      break;
    }
    fail(call, integral_usage);
  }

  Expr integral(const Token& token) {
    const Token& variable = variable_ahead(token);
    if (variable.text == "t")
      fail(variable, "t is the present time; integrate over another name, such as s");
    if (dummies_.size() == max_integral_nesting) {
      fail(token, fmt::format("integrals may be nested at most {} deep", max_integral_nesting));
    }
    dummies_.push_back(variable.text);
    const Expr integrand = nested(&Parser::disjunction);
    dummies_.pop_back();
    expect(",");
    expect(variable.text);
    expect(",");
    const std::vector<Expr> limits = arguments();
    if (limits.size() != 2) fail(token, integral_usage);
    return located(token, [&] {
      return bind_integral(integrand, first_open_dummy + dummies_.size(), limits[0], limits[1]);
    });
  }

  std::string_view text_;
  std::vector<Token> tokens_;
  const Scope& scope_;
  std::set<std::string>* unknown_;
  std::vector<std::string> dummies_;
  std::map<std::string, Expr, std::less<>> arguments_;  ///< of the function whose body this is
  bool is_check_ = false;
  std::size_t own_calls_ = 0;
  std::size_t* calls_ = &own_calls_;  ///< of defined functions, in the whole formula
  std::size_t at_ = 0;
  std::size_t nesting_ = 0;
  std::size_t copied_parts_ = 0;
};

}  // namespace

Expr parse(std::string_view text, const Scope& scope) { return Parser(text, scope).whole(); }

Expr parse(std::string_view text, const std::vector<std::string>& parameters,
           const std::vector<std::string>& states) {
  Scope scope;
  for (std::size_t i = 0; i < parameters.size(); ++i)
    scope.names.emplace(parameters[i], parameter(i));
  for (std::size_t i = 0; i < states.size(); ++i) scope.names.emplace(states[i], state(i));
  return parse(text, scope);
}

std::optional<std::pair<std::string, std::vector<std::string>>> function_heading(
    std::string_view text) {
  if (text.find('(') == std::string_view::npos) return std::nullopt;
  const std::vector<Token> tokens = tokenize(text);
  std::vector<std::string> names;
  bool is_sound = tokens.size() >= 5 && tokens.size() % 2 == 1;
  for (std::size_t i = 0; is_sound && i + 2 < tokens.size(); i += 2) {
    const std::string_view after = i == 0 ? "(" : i + 3 == tokens.size() ? ")" : ",";
    is_sound = tokens[i].kind == Token::Kind::name && tokens[i + 1].text == after;
    names.push_back(tokens[i].text);
  }
  if (!is_sound) throw FormulaError(R"x(define a function as "f(u, k)" = "u/(k + u)")x");
  std::vector<std::string> arguments(names.begin() + 1, names.end());
  for (const std::string& name : arguments) {
    if (name == "t" || name == "pi" || is_function_name(name) ||
        std::ranges::count(arguments, name) > 1) {
      throw FormulaError(fmt::format(
          "'{}' cannot name this argument{}", name,
          name == "t" ? "; any definition may use t, and be called at another time, as in r(t - 1)"
                      : "; choose another name"));
    }
  }
  return std::pair(names.front(), std::move(arguments));
}

void check_function(const DefinedFunction& function, const Scope& scope) {
  Parser(function.body, scope).check_body(function);
}

std::vector<std::string> names_in(std::string_view text) {
  std::set<std::string> names;
  const Scope scope{{}, [](std::string_view, const Expr& argument) { return argument; }};
  Parser(text, scope, &names).whole();
  return {names.begin(), names.end()};
}

}  // namespace refugia::formula
