#include "model/outputs_and_claims.hpp"

#include <fmt/core.h>

#include <set>

#include "model/result_names.hpp"

namespace refugia::model {
namespace {

const Entry* formula_of_output(const Entry& output) {
  if (output.kind != Entry::Kind::table) return &output;
  output.allow_only({"formula", "about"});
  return output.find("formula");
}

Output read_output(const Entry& entry, FormulaReader& reader) {
  const formula::Expr meaning = reader.model().names.at(entry.key);
  const Entry* const written = formula_of_output(entry);
  if (written != nullptr && reader.read(*written, Use::hypothesis) != meaning) {
    entry.fail(
        fmt::format("'{0}' already stands for something else; choose another name, or store that "
                    "with {0} = \"{0}\"",
                    entry.key));
  }
  reader.check_use(entry, meaning, Use::hypothesis);
  return {entry.key, entry.kind == Entry::Kind::table ? entry.text_or("about") : "", meaning};
}

Claim read_claim(const Entry& entry, FormulaReader& reader) {
  constexpr std::size_t longest_claim_name = 100;
  entry.allow_only({"source", "when", "then"});
  if (!formula::plain_name(record::names::claim(entry.key)) || entry.key.empty() ||
      entry.key.size() > longest_claim_name) {
    entry.fail(
        fmt::format("a claim's name has up to {} letters, digits and '_'", longest_claim_name));
  }
  const Entry* const when = entry.find("when");
  const Entry& then = entry.require("then");
  return {entry.key,
          entry.text_or("source"),
          when != nullptr ? when->as_formula() : "",
          then.as_formula(),
          when != nullptr ? reader.read_condition(*when, Use::hypothesis) : formula::Expr(1),
          reader.read_condition(then, Use::conclusion)};
}

}  // namespace

void read_outputs_and_claims(const Entry& document, std::vector<NamedFormula> others,
                             FormulaReader& reader) {
  Model& model = reader.model();
  std::set<std::string> pending;
  for (const NamedFormula& other : others) pending.insert(other.name->key);
  for (const Entry& output : document.section("outputs")) {
    if (pending.contains(output.key) || model.names.contains(output.key)) continue;
    const Entry* const written = formula_of_output(output);
    others.push_back(
        {&output, written != nullptr ? written : &output.require("formula"), Use::hypothesis});
  }
  reader.declare(others);

  record::ResultNames taken = result_names_of(model);
  for (const Entry& output : document.section("outputs")) {
    refuse_clash(taken.add(output.key), output, "rename the output");
    model.outputs.push_back(read_output(output, reader));
  }
  for (const Entry& claim : document.section("claims")) {
    refuse_clash(taken.add_claim(claim.key), claim, "rename the claim");
    model.claims.push_back(read_claim(claim, reader));
  }
}

}  // namespace refugia::model
