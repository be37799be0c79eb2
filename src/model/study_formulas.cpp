#include "model/for_study.hpp"
#include "model/formula_reader.hpp"

namespace refugia::model {

struct StudyFormulas::Reader {
  Model model;  // a copy, as reading 0*mean(x + y) adds a state to it
  FormulaReader formulas{model};
};

StudyFormulas::StudyFormulas(const Model& model) : reader_(new Reader{model}) {}

StudyFormulas::~StudyFormulas() = default;

formula::Expr StudyFormulas::of_parameters(const Entry& entry) {
  return reader_->formulas.read(entry, Use::parameters);
}

formula::Expr StudyFormulas::history(const Entry& entry) {
  return reader_->formulas.read(entry, Use::history);
}

Range StudyFormulas::range(const Entry& entry) { return reader_->formulas.read_range(entry); }

}  // namespace refugia::model
