#include "run/destination.hpp"

#include <fmt/core.h>

#include <filesystem>

#include "refugia/formula/input_error.hpp"
#include "store/result_reader.hpp"

namespace refugia::run {

namespace fs = std::filesystem;

store::Destination choose_destination(store::Destination destination, const std::string& kind,
                                      std::span<const std::string> inputs) {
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
  for (const std::string& input : inputs) {
    if (fs::equivalent(input, destination.path, error)) {
      refuse("this is also the command's input: give the output another name");
    }
  }
  // The rename would replace the link, not the file behind it.
  if (fs::exists(status) && fs::is_symlink(destination.path)) {
    destination.path = fs::canonical(destination.path);
  }
  return destination;
}

bool holds_result(const store::Destination& destination, const store::Subject& subject) {
  try {
    if (!store::is_netcdf(destination.path)) return false;
    const store::ResultReader result(destination.path);
    return result.complete() && !store::difference(result.subject(), subject);
  } catch (const InputError&) {
    return false;
  }
}

void require_vacant(const store::Destination& destination, const store::Subject& subject) {
  if (destination.overwrite || !fs::exists(destination.path)) return;
  throw InputError(
      destination.path.string(), 0,
      fmt::format("this file exists{}: add --overwrite to replace it, or choose another name",
                  holds_result(destination, subject) ? ", with this study's finished result" : ""));
}

}  // namespace refugia::run
