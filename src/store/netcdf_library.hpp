// What any writer or reader of a NetCDF file must know of the library.
#pragma once

#include <cstddef>
#include <filesystem>
#include <span>
#include <stdexcept>
#include <string>
#include <vector>

namespace netCDF {
class NcFile;
class NcVar;
}  // namespace netCDF

namespace refugia::store {

/// Call before the library opens a file. The first call changes the environment, so no other
/// thread may be reading that.
void prepare_netcdf();
/// Call on any further thread that uses the library. Only one may do so at a time.
void prepare_netcdf_thread();

/// Throws what the library does, and what require_netcdf_path does.
void open_to_read(netCDF::NcFile& file, const std::filesystem::path& path);

/// Throws InputError if the library would take the path for another.
void require_netcdf_path(const std::filesystem::path& path);

/// The library's error without the place in its source code.
std::string library_message(const std::exception& error);
/// What to tell the user of the library's `error`. Clear errno before the calls that may fail.
std::runtime_error write_error(const std::filesystem::path& path, const std::exception& error);

/// Gives a variable of bytes CF's attributes for flags, which count from 0.
void define_flags(const netCDF::NcVar& variable, const std::vector<std::string>& meanings);

/// The shape of equal boxes of consecutive elements of a row-major array, each of up to `most`.
std::vector<std::size_t> chunk_shape(std::span<const std::size_t> shape, std::size_t most);

/// Makes damage to the variable's values an error for every reader. Each write should be of whole
/// chunks, and goes to the file at once. `chunks` is empty for a scalar.
void add_checksums(const netCDF::NcVar& variable, std::span<const std::size_t> chunks,
                   bool compress);
/// For a variable that is written in one piece.
void add_checksums(const netCDF::NcVar& variable);

}  // namespace refugia::store
