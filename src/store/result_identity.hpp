// The attributes with which every kind of NetCDF result begins.
#pragma once

#include <string>

#include "store/provenance.hpp"

namespace netCDF {
class NcFile;
}

namespace refugia::store {

/// Writes the file's conventions, title, format and kind, and the programs that made it.
void put_identity(const netCDF::NcFile& file, const study::Study& study, const std::string& kind,
                  const Builds& builds);

}  // namespace refugia::store
