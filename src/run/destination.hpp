// Whether a command may write where it was told to.
#pragma once

#include <filesystem>
#include <span>
#include <string>

#include "store/provenance.hpp"
#include "store/result_writer.hpp"

namespace refugia::run {

/// Follows a link. Throws InputError if a result of `kind` could never go there, or would replace
/// one of `inputs`.
store::Destination choose_destination(store::Destination destination, const std::string& kind,
                                      std::span<const std::filesystem::path> inputs);

/// Whether the destination holds the finished result of this subject.
bool holds_result(const store::Destination& destination, const store::Subject& subject);
/// The same, after reading every value. Throws Damaged, unless the file may be overwritten.
bool holds_sound_result(const store::Destination& destination, const store::Subject& subject);

/// Whether it holds a result of this subject that was stopped or exported early.
bool holds_unfinished_result(const store::Destination& destination, const store::Subject& subject);
/// Throws InputError if a file is there that may not be replaced.
void require_vacant(const store::Destination& destination, const store::Subject& subject);

}  // namespace refugia::run
