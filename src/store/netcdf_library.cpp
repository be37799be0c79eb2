#include "store/netcdf_library.hpp"

#include <dlfcn.h>
#include <malloc.h>
#include <netcdf.h>
#include <netcdf_filter.h>
#include <netcdf_meta.h>

#include <cerrno>
#include <cstdint>
#include <cstdlib>
#include <mutex>
#include <netcdf>
#include <numeric>

#include "refugia/formula/input_error.hpp"
#include "store/file.hpp"

namespace refugia::store {
void prepare_netcdf() {
  static std::once_flag once;
  std::call_once(once, [] {
    // We hold a lock of our own, which HDF5's would meet on NFS; and some file systems have none.
    ::setenv("HDF5_USE_FILE_LOCKING", "FALSE", 1);
#if NC_VERSION_MAJOR > 4 || NC_VERSION_MINOR >= 9
    // The index of a variable's chunks has a signature but no checksum, and if only its end is
    // wiped the values read as missing. So each node starts a disk block, and is lost with it.
    constexpr int smallest_node = 2000, disk_block = 4096;
    nc_set_alignment(smallest_node, disk_block);
#endif
  });
}

void prepare_netcdf_thread() {
  // HDF5 prints a trace of each error. NetCDF turns that off only for its first thread, and has no
  // call for others. HDF5 is its dependency and not ours, so the function is looked up.
  using SetHandler = int (*)(std::int64_t stack, void* handler, void* data);
  if (void* const found = ::dlsym(RTLD_DEFAULT, "H5Eset_auto2")) {
    reinterpret_cast<SetHandler>(found)(0, nullptr, nullptr);
  }
}

std::string library_message(const std::exception& error) {
  const std::string what = error.what();
  return what.substr(0, what.find('\n'));
}

// The library says "HDF error" whatever went wrong; errno knows more.
std::runtime_error write_error(const std::filesystem::path& path, const std::exception& error) {
  const int code = errno;
  return std::runtime_error(means_full(code)
                                ? cannot("write", path, code)
                                : "cannot write " + path.string() + ": " + library_message(error));
}

void define_flags(const netCDF::NcVar& variable, const std::vector<std::string>& meanings) {
  std::vector<signed char> values(meanings.size());
  std::iota(values.begin(), values.end(), 0);
  std::string words;
  for (const std::string& meaning : meanings) words += (words.empty() ? "" : " ") + meaning;
  variable.putAtt("flag_values", netCDF::ncByte, values.size(), values.data());
  variable.putAtt("flag_meanings", words);
}

void open_to_read(netCDF::NcFile& file, const std::filesystem::path& path) {
  require_netcdf_path(path);
  prepare_netcdf();
#ifdef M_PERTURB
  // If the list of variables is damaged, HDF5 frees pointers that it never set. This makes most of
  // them 0, which a caller survives.
  struct ZeroedMemory {
    ZeroedMemory() { ::mallopt(M_PERTURB, 0xff); }
    ~ZeroedMemory() { ::mallopt(M_PERTURB, 0); }
  } const zeroed;
#endif
  // An absolute path is never taken for a URL.
  file.open(std::filesystem::absolute(path), netCDF::NcFile::read);
}

void require_netcdf_path(const std::filesystem::path& path) {
  const std::string whole = std::filesystem::absolute(path).string();
  if (whole.find('\\') == std::string::npos) return;
  throw InputError(whole, 0,
                   "NetCDF takes a backslash for a slash: use a name and a folder without one");
}

std::vector<std::size_t> chunk_shape(std::span<const std::size_t> shape, std::size_t most) {
  const auto divided_up = [](std::size_t a, std::size_t b) { return (a + b - 1) / b; };
  std::vector<std::size_t> chunks(shape.size(), 1);
  for (std::size_t d = shape.size(); d-- > 0 && most > 1 && shape[d] > 0;) {
    // The last box takes the room of a whole one, so the dimension is cut evenly.
    chunks[d] = divided_up(shape[d], divided_up(shape[d], most));
    most /= shape[d];
  }
  return chunks;
}

void add_checksums(const netCDF::NcVar& variable, std::span<const std::size_t> chunks,
                   bool compress) {
  const auto check = [](int status) { netCDF::ncCheck(status, __FILE__, __LINE__); };
  const int group = variable.getParentGroup().getId(), id = variable.getId();
  if (chunks.empty()) {
#ifdef NC_COMPACT
    // A scalar takes no filter. This puts it in its header, which has a checksum.
    check(nc_def_var_chunking(group, id, NC_COMPACT, nullptr));
#endif
    return;
  }
  check(nc_def_var_chunking(group, id, NC_CHUNKED, chunks.data()));
  check(nc_def_var_fletcher32(group, id, NC_FLETCHER32));
  if (compress) {
    check(nc_def_var_deflate(group, id, 1, 1, 1));
  } else {
    // The Fletcher sum of zeros is zero, so it passes a chunk that was wiped whole. Deflate does
    // not, even at level 0, where it only copies. nc_def_var_deflate would leave that level out.
    constexpr unsigned deflate = 1, level = 0;
    check(nc_def_var_filter(group, id, deflate, 1, &level));
  }
  check(nc_set_var_chunk_cache(group, id, 1, 1, 1));  // a size of 0 would mean the default
}

void add_checksums(const netCDF::NcVar& variable) {
  constexpr std::size_t chunk_values = 1U << 17U;
  std::vector<std::size_t> shape;
  for (const netCDF::NcDim& dimension : variable.getDims()) shape.push_back(dimension.getSize());
  add_checksums(variable, chunk_shape(shape, chunk_values), false);
}

}  // namespace refugia::store
