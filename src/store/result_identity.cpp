#include "store/result_identity.hpp"

#include <netcdf>

namespace refugia::store {

void put_identity(const netCDF::NcFile& file, const study::Study& study, const std::string& kind,
                  const Builds& builds) {
  file.putAtt("Conventions", "CF-1.9");
  file.putAtt("title", study.title().empty() ? study.model().name : study.title());
  file.putAtt("format_version", netCDF::ncInt, format_version);
  file.putAtt("refugia_version", builds.versions);
  file.putAtt("refugia_commit", builds.commits);
  file.putAtt("instruction_set", builds.instruction_sets);
  file.putAtt("result_kind", kind);
}

}  // namespace refugia::store
