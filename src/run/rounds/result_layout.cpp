#include "run/rounds/result_layout.hpp"

#include "record/claim_flags.hpp"
#include "record/names.hpp"
#include "run/rounds/labels.hpp"
#include "study/result_names.hpp"

namespace refugia::run {

record::Layout result_layout(const study::Study& study, const record::Layout& computed) {
  namespace names = record::names;
  using Type = record::Variable::Type;
  const study::RoundSettings* const rounds = study.rounds();
  if (rounds == nullptr) return computed;
  const Labels checked(study, computed);  // which refuses a bad criterion before any work

  record::Layout layout;
  for (const record::Variable& variable : computed.variables()) {
    if (names::is_stored(variable.name)) layout.add(variable);
  }
  const record::ResultNames taken = study::result_names_of(study);
  layout.add({taken.spelling(names::sampling_round),
              "round in which the point was chosen, counted from 0", Type::count});
  if (rounds->method == study::RoundSettings::Method::adaptive)
    layout.add({taken.spelling(names::map_share), "share of the map that the point stands for"});
  for (const std::size_t index : rounds->claims) {
    const std::string& claim = study.model().claims[index].name;
    layout.add({taken.spelling(names::finding, claim),
                "what the search reports of " + claim + " at the point",
                Type::flag,
                {record::finding_names.begin(), record::finding_names.end()}});
  }
  return layout;
}

}  // namespace refugia::run
