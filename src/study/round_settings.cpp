#include "study/round_settings.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cctype>
#include <numeric>

#include "formula/parser.hpp"

namespace refugia::study {
namespace {

using text::Entry;

/// One item stands for a list of it.
std::span<const Entry> items_of(const Entry& entry) {
  if (entry.kind != Entry::Kind::list) return {&entry, 1};
  if (entry.children.empty()) entry.fail("the list is empty; give at least one, or leave it out");
  return entry.children;
}

/// A text cut at its first < or >. Without either, all of it is on the left.
struct Sides {
  std::string left, right{};
  char sign = 0;
  bool or_equal = false;
};

// The formula parser needs every name declared, and a result's variables are not known yet.
Sides sides_of(std::string text) {
  for (const auto& [typeset, plain] : {std::pair("\u2264", "<="), {"\u2265", ">="}}) {
    if (const std::size_t at = text.find(typeset); at != std::string::npos)
      text.replace(at, std::string_view(typeset).size(), plain);
  }
  const std::size_t at = text.find_first_of("<>");
  if (at == std::string::npos) return {text};
  const bool or_equal = text[at + 1] == '=';
  return {text.substr(0, at), text.substr(at + (or_equal ? 2 : 1)), text[at], or_equal};
}

/// Empty unless the side is a name alone.
std::string name_on(const std::string& side) {
  const std::string word(text::trimmed(side));
  if (word.empty() || std::isdigit(static_cast<unsigned char>(word[0])) != 0) return "";
  return formula::plain_name(word).value_or("");
}

Criterion read_criterion(const Entry& entry) {
  const Sides sides = sides_of(entry.as_text());
  const bool name_is_first = !name_on(sides.left).empty();
  Criterion criterion{.name = name_on(name_is_first ? sides.left : sides.right),
                      .text = entry.text,
                      .place = entry.located("")};
  if (criterion.name.empty()) {
    entry.fail(R"(expected a name such as "verdict", or a comparison such as "x_liminf > 0.01")");
  }
  if (sides.sign == 0) return criterion;
  Entry number = entry;
  number.text = name_is_first ? sides.right : sides.left;
  criterion.threshold = number.as_number();
  const bool holds_above = (sides.sign == '>') == name_is_first;
  criterion.threshold_is_above = holds_above == sides.or_equal;
  return criterion;
}

void read_refinement(const Entry& sampling, RoundSettings& settings) {
  constexpr std::int64_t most_levels = 23;
  if (const Entry* levels = sampling.find("levels"))
    settings.levels = levels->as_whole(0, most_levels);
  if (const Entry* criteria = sampling.find("refine_on")) {
    for (const Entry& item : items_of(*criteria)) settings.criteria.push_back(read_criterion(item));
    return;
  }
  for (const char* name :
       {"verdict", "survivors", "attractor", "attractor_count", "stability", "claims"})
    settings.criteria.push_back({.name = name, .text = name});
}

void read_search(const Entry& sampling, const model::Model& model, RoundSettings& settings) {
  constexpr std::int64_t most_counterexamples = 100;
  if (model.claims.empty()) {
    sampling.require("method").fail(
        "a search needs a claim to test, and the model has none; add [claims.NAME] with `when` "
        "and `then` to the study");
  }
  if (const Entry* count = sampling.find("counterexamples"))
    settings.counterexamples = count->as_whole(1, most_counterexamples);
  const Entry* const chosen = sampling.find("claim");
  if (chosen == nullptr) {
    settings.claims.resize(model.claims.size());
    std::iota(settings.claims.begin(), settings.claims.end(), 0);
    return;
  }
  std::vector<std::string> names;
  names.reserve(model.claims.size());
  for (const model::Claim& claim : model.claims) names.push_back(claim.name);
  for (const Entry& item : items_of(*chosen)) {
    const std::size_t index = std::ranges::find(names, item.as_text()) - names.begin();
    if (index == names.size())
      item.fail("the model has no such claim" + formula::suggestion(item.text, names));
    if (std::ranges::count(settings.claims, index) == 0) settings.claims.push_back(index);
  }
  std::ranges::sort(settings.claims);
}

}  // namespace

std::string RoundSettings::to_toml(const model::Model& model) const {
  const std::string cap = has_cap ? fmt::format("points = {}\n", most_points) : "";
  std::vector<std::string> items;
  if (method == Method::adaptive) {
    for (const Criterion& criterion : criteria) items.push_back(text::toml_string(criterion.text));
    return fmt::format("{}levels = {}\nrefine_on = [{}]\n", cap, levels, fmt::join(items, ", "));
  }
  // With every claim left unnamed, the study may gain one with --set.
  for (const std::size_t claim : claims)
    items.push_back(text::toml_string(model.claims[claim].name));
  const std::string named = claims.size() == model.claims.size()
                                ? ""
                                : fmt::format("claim = [{}]\n", fmt::join(items, ", "));
  return fmt::format("{}{}counterexamples = {}\n", cap, named, counterexamples);
}

RoundSettings read_round_settings(const Entry& sampling, RoundSettings::Method method,
                                  const model::Model& model) {
  constexpr std::uint64_t usual_search_points = 4096;
  RoundSettings settings;
  settings.method = method;
  const Entry* const cap = sampling.find("points");
  if (cap != nullptr)
    settings.most_points = cap->as_whole(1, static_cast<std::int64_t>(settings.most_points));
  settings.has_cap = cap != nullptr || method == RoundSettings::Method::search;
  if (method == RoundSettings::Method::adaptive) {
    read_refinement(sampling, settings);
  } else {
    if (cap == nullptr) settings.most_points = usual_search_points;
    read_search(sampling, model, settings);
  }
  return settings;
}

}  // namespace refugia::study
