#pragma once

#include <cstdint>
#include <filesystem>

#include "model/entry.hpp"
#include "model/formula_reader.hpp"
#include "model/text_file.hpp"

namespace refugia::study {

using model::Entry;

/// What the readers of a study's sections share.
struct Context {
  const Entry& document;
  std::filesystem::path folder;
  std::uint64_t seed;
  const model::Model& model;
  model::FormulaReader& formulas;
  model::Notices& notices;
};

/// The file that an entry names, relative to the study's folder. One that was given on the command
/// line may also be relative to the working folder.
std::filesystem::path file_named_by(const Entry& entry, const std::filesystem::path& folder);

}  // namespace refugia::study
