#include "run/destination.hpp"

#include <fmt/core.h>

#include <filesystem>

#include "refugia/formula/input_error.hpp"
#include "store/journal.hpp"
#include "store/netcdf_library.hpp"
#include "store/result_reader.hpp"

namespace refugia::run {

namespace fs = std::filesystem;

namespace {

/// A run writes two more files beside its result.
void require_no_input(const fs::path& output, std::span<const fs::path> inputs) {
  std::error_code error;
  for (const fs::path& input : inputs) {
    const auto is = [&](const fs::path& written) { return fs::equivalent(input, written, error); };
    if (is(output)) {
      throw InputError(
          output.string(), 0,
          fmt::format("this is also the command's input{}: give the output another name",
                      input == output ? "" : ", as " + input.string()));
    }
    // A run may be resumed with its own journal as the study.
    if (is(store::partial_path(output)) ||
        (is(store::journal_path(output)) && !store::is_journal(input))) {
      throw InputError(output.string(), 0,
                       fmt::format("writing this would replace the command's input {}: give the "
                                   "output another name",
                                   input.string()));
    }
  }
}

/// What a destination has of a subject's result.
enum class Held { nothing, unfinished, finished };

Held held_at(const store::Destination& destination, const store::Subject& subject) {
  try {
    if (!store::is_netcdf(destination.path)) return Held::nothing;
    const store::ResultReader result(destination.path);
    if (store::difference(result.subject(), subject)) return Held::nothing;
    return result.complete() ? Held::finished : Held::unfinished;
  } catch (const InputError&) {
    return Held::nothing;
  }
}

}  // namespace

store::Destination choose_destination(store::Destination destination, const std::string& kind,
                                      std::span<const fs::path> inputs) {
  const auto refuse = [&](const std::string& why) {
    throw InputError(destination.path.string(), 0, why);
  };
  if (destination.is_csv() && kind != "solve") {
    refuse(
        "a sweep is stored as NetCDF: name the output OUT.nc. `refugia-post table OUT.nc` then "
        "gives CSV");
  }
  if (destination.path == "-") refuse("a result cannot go to standard output: name a file");
  std::error_code error;
  const fs::file_status status = fs::status(destination.path, error);
  if (!destination.path.has_filename() || (fs::exists(status) && !fs::is_regular_file(status))) {
    refuse("this is a folder or a device: name a file for the result");
  }
  if (!fs::status_known(status)) refuse("cannot write there: " + error.message());
  const fs::path folder = destination.path.parent_path();
  if (!folder.empty() && !fs::is_directory(folder, error)) {
    refuse(fmt::format("there is no folder {}: create it first", folder.string()));
  }
  // The rename would replace the link, not the file behind it.
  if (fs::exists(status) && fs::is_symlink(destination.path)) {
    destination.path = fs::canonical(destination.path);
  }
  require_no_input(destination.path, inputs);
  if (!destination.is_csv()) store::require_netcdf_path(destination.path);
  return destination;
}

bool holds_result(const store::Destination& destination, const store::Subject& subject) {
  return held_at(destination, subject) == Held::finished;
}

bool holds_unfinished_result(const store::Destination& destination, const store::Subject& subject) {
  return held_at(destination, subject) == Held::unfinished;
}

bool holds_sound_result(const store::Destination& destination, const store::Subject& subject) {
  try {
    if (!store::is_meant_as_netcdf(destination.path)) return false;
    const store::ResultReader result(destination.path);
    if (!result.complete() || store::difference(result.subject(), subject)) return false;
    result.verify();
    return true;
  } catch (const store::Damaged&) {
    if (!destination.overwrite) throw;
  } catch (const InputError&) {
    // It is some other file.
  }
  return false;
}

void require_vacant(const store::Destination& destination, const store::Subject& subject) {
  if (destination.overwrite || !fs::exists(destination.path)) return;
  throw InputError(
      destination.path.string(), 0,
      fmt::format("this file exists{}: add --overwrite to replace it, or choose another name",
                  holds_result(destination, subject) ? ", with this study's finished result" : ""));
}

}  // namespace refugia::run
