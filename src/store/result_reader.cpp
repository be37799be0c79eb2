#include "store/result_reader.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <limits>
#include <netcdf>
#include <numeric>
#include <sstream>

#include "store/file.hpp"
#include "store/netcdf_library.hpp"
#include "store/read_guard.hpp"
#include "store/record_map.hpp"
#include "store/result_shape.hpp"
#include "store/value_counts.hpp"

namespace refugia::store {
namespace {

/// Tools that rewrite a file may turn its character attributes into strings.
std::string attribute_text(const netCDF::NcAtt& attribute) {
  std::string text;
  if (attribute.isNull()) return text;
  if (attribute.getType() == netCDF::ncString && attribute.getAttLength() == 1) {
    char* held = nullptr;
    attribute.getValues(&held);
    text = held == nullptr ? "" : held;
    nc_free_string(1, &held);
  } else {
    attribute.getValues(text);
  }
  return text;
}

std::int64_t attribute_number(const netCDF::NcAtt& attribute, std::int64_t otherwise) {
  long long number = otherwise;
  if (!attribute.isNull() && attribute.getAttLength() == 1) attribute.getValues(&number);
  return number;
}

std::vector<RankTime> rank_times(const netCDF::NcFile& file) {
  const netCDF::NcGroup group = file.getGroup(record::names::timing);
  if (group.isNull()) return {};
  std::vector<RankTime> ranks(group.getDim(record::names::rank).getSize());
  std::vector<double> busy(ranks.size()), idle(ranks.size());
  group.getVar("rank_busy_seconds").getVar({0}, {ranks.size()}, busy.data());
  group.getVar("rank_idle_seconds").getVar({0}, {ranks.size()}, idle.data());
  for (std::size_t i = 0; i < ranks.size(); ++i) ranks[i] = {busy[i], idle[i]};
  return ranks;
}

record::Variable variable_of(const netCDF::NcVar& stored) {
  record::Variable variable;
  variable.name = stored.getName();
  for (int d = 1; d < stored.getDimCount(); ++d) {
    variable.dimensions.push_back({stored.getDim(d).getName(), stored.getDim(d).getSize()});
  }
  if (stored.getType() == netCDF::ncInt64) variable.type = record::Variable::Type::count;
  if (stored.getType() == netCDF::ncByte) {
    variable.type = record::Variable::Type::flag;
    std::istringstream words(attribute_text(stored.getAtt("flag_meanings")));
    for (std::string word; words >> word;) variable.meanings.push_back(word);
  }
  return variable;
}

InputError foreign(const std::string& file, const std::string& why) {
  return {file, 0, "this file is damaged, or no result of Refugia (" + why + ")"};
}

template <class Action>
void read_values(const std::string& file, const netCDF::NcVar& variable, const Action& action) {
  try {
    action();
  } catch (const netCDF::exceptions::NcException& error) {
    throw Damaged(file, fmt::format("the values of {} fail their check ({})", variable.getName(),
                                    library_message(error)));
  }
}

ReadGuard guard_of(const std::string& file, long seconds) {
  return {seconds, Damaged(file, "its description cannot be read").what()};
}

/// The library reads a variable's description when it is first asked for any of it.
std::vector<std::size_t> shape_of(const std::string& file, const netCDF::NcVar& variable) {
  constexpr long ample_seconds = 3;
  const ReadGuard guard = guard_of(file, ample_seconds);
  try {
    std::vector<std::size_t> shape;
    for (const netCDF::NcDim& dimension : variable.getDims()) shape.push_back(dimension.getSize());
    return shape;
  } catch (const netCDF::exceptions::NcException& error) {
    throw Damaged(file, fmt::format("a variable cannot be opened ({})", library_message(error)));
  }
}

std::size_t elements_in(std::span<const std::size_t> shape) {
  return std::accumulate(shape.begin(), shape.end(), std::size_t{1}, std::multiplies<>());
}

/// By default the library would keep megabytes of each variable. Returns the chunk's elements.
std::size_t cache_one_chunk(const netCDF::NcVar& variable) {
  const int group = variable.getParentGroup().getId();
  int storage = NC_CONTIGUOUS;
  std::vector<std::size_t> chunks(variable.getDimCount());
  nc_inq_var_chunking(group, variable.getId(), &storage, chunks.data());
  if (storage != NC_CHUNKED) return 0;
  const std::size_t elements = elements_in(chunks);
  nc_set_var_chunk_cache(group, variable.getId(), elements * sizeof(double), 1, 1);
  return elements;
}

void verify_variable(const std::string& file, const netCDF::NcVar& variable,
                     std::span<const std::size_t> shape, const ValueCounts& counts) {
  constexpr std::size_t piece = 1U << 17U;
  const std::size_t size = elements_in(shape);
  std::vector<double> values(std::min(piece, size));
  read_values(file, variable, [&] {
    if (cache_one_chunk(variable) == 0) return;  // such values have no checksum of their own
    const bool is_real = variable.getType() == netCDF::ncDouble;
    const auto is_present = [&](double value) { return is_real ? value != real_fill : value >= 0; };
    std::uint64_t present = 0;
    for (std::size_t at = 0; at < size; at += piece) {
      for (const Hyperslab& slab : hyperslabs(shape, {at, std::min(piece, size - at)})) {
        variable.getVar(slab.start, slab.count, values.data());
        present += std::ranges::count_if(std::span(values).first(slab.size), is_present);
      }
    }
    const auto stored = counts.find(variable.getName());
    if (stored != counts.end() && stored->second.size == size && present < stored->second.present)
      throw Damaged(file, fmt::format("some values of {} are lost", stored->first));
  });
}

}  // namespace

struct ResultReader::Dataset {
  struct Described {
    netCDF::NcVar variable;
    std::vector<std::size_t> shape;
  };

  std::string name;
  netCDF::NcFile file;
  record::Layout layout;  // of the variables along `point`
  std::vector<netCDF::NcVar> variables;

  /// All of them. Listing them by name would read each description unguarded.
  [[nodiscard]] std::vector<Described> described_variables() const {
    std::vector<Described> all;
    for (int id = 0; id < file.getVarCount(); ++id) {
      const netCDF::NcVar variable(file, id);
      all.push_back({variable, shape_of(name, variable)});
    }
    return all;
  }

  [[nodiscard]] netCDF::NcVar find(const std::string& variable) const {
    int id = 0;
    return nc_inq_varid(file.getId(), variable.c_str(), &id) == NC_NOERR ? netCDF::NcVar(file, id)
                                                                         : netCDF::NcVar();
  }

  void find_variables() {
    for (const auto& [stored, shape] : described_variables()) {
      if (shape.empty() || stored.getDim(0).getName() != record::names::point) continue;
      layout.add(variable_of(stored));
      cache_one_chunk(stored);
      variables.push_back(stored);
    }
  }

  void read_variable(std::size_t index, Range places, std::span<double> records) const {
    const record::Variable& variable = layout.variables()[index];
    std::vector<std::size_t> start{places.first}, count{places.count};
    for (const record::Dimension& dimension : variable.dimensions) {
      start.push_back(0);
      count.push_back(dimension.size);
    }
    const std::size_t size = variable.size();
    std::vector<double> column(places.count * size);
    read_values(name, variables[index],
                [&] { variables[index].getVar(start, count, column.data()); });
    const double fill = variable.type == record::Variable::Type::count ? count_fill : real_fill;
    const double* next = column.data();
    for (std::size_t at = variable.offset; at < records.size(); at += layout.record_size()) {
      for (double& value : records.subspan(at, size)) {
        value = *next == fill ? std::numeric_limits<double>::quiet_NaN() : *next;
        ++next;
      }
    }
  }
};

Damaged::Damaged(const std::string& file, const std::string& how)
    : InputError(file, 0,
                 fmt::format("this file is damaged: {}. Restore it from a copy, or repeat the "
                             "command that made it with --overwrite",
                             how)) {}

bool is_netcdf(const std::filesystem::path& file) {
  std::error_code ignored;
  if (!std::filesystem::is_regular_file(file, ignored)) return false;
  const std::string start = File::read_only(file).read(0, 4);
  return start == "\x89HDF" || (start.size() == 4 && start.starts_with("CDF") && start[3] <= 5);
}

bool is_meant_as_netcdf(const std::filesystem::path& file) {
  return is_netcdf(file) || (file.extension() == ".nc" && has_lost_its_start(file, "\x89HDF"));
}

ResultReader::ResultReader(const std::filesystem::path& path)
    : dataset_(std::make_unique<Dataset>()) {
  const std::string& name = dataset_->name = path.string();
  const bool empty = File::read_only(path).size() == 0;  // says best why a file cannot be opened
  if (!is_meant_as_netcdf(path)) {
    throw InputError(name, 0, "expected a result of Refugia, a NetCDF file");
  }
  if (!is_netcdf(path)) throw Damaged(name, empty ? "it is empty" : "its start is missing");
  try {
    netCDF::NcFile& file = dataset_->file;
    // A large model has tens of thousands of variables, and a large file.
    constexpr long least_seconds = 3, most_seconds = 300;
    const auto megabytes = static_cast<long>(std::filesystem::file_size(path) >> 20U);
    const ReadGuard guard = guard_of(name, std::min(least_seconds + megabytes, most_seconds));
    open_to_read(file, path);
    const auto text = [&](const char* attribute) {
      std::string found = attribute_text(file.getAtt(attribute));
      // HDF5 keeps no checksum of a long attribute.
      if (found.find(std::string(2, '\0')) == std::string::npos) return found;
      throw Damaged(name, fmt::format("part of its attribute {} is missing", attribute));
    };
    require_known_format(attribute_number(file.getAtt("format_version"), 1), name);
    subject_ = {text("result_kind"), text("study"), text("model"),
                static_cast<std::uint64_t>(attribute_number(file.getAtt("point_count"), 0)),
                std::nullopt};
    if (subject_.study_text.empty() || subject_.model_text.empty()) {
      throw foreign(name, "it holds no study");
    }
    if (const std::string shard = text("shard"); !shard.empty()) {
      subject_.shard = parse_shard(shard);
      if (file.getDim(record::names::point).getSize() != subject_.points().size()) {
        throw foreign(name, "it does not have the points of its shard");
      }
    }
    provenance_ = {{text("refugia_version"), text("refugia_commit"), text("instruction_set")},
                   text("history"),
                   rank_times(file)};
    summary_ = text("summary");
    complete_ = text("complete") != "no";
  } catch (const netCDF::exceptions::NcException& error) {
    throw Damaged(name, fmt::format("it cannot be opened ({})", library_message(error)));
  }
}

ResultReader::~ResultReader() = default;

void ResultReader::verify() const {
  const std::string& name = dataset_->name;
  try {
    const ValueCounts counts = read_value_counts(dataset_->file);
    for (const auto& [variable, shape] : dataset_->described_variables())
      verify_variable(name, variable, shape, counts);
  } catch (const netCDF::exceptions::NcException& error) {
    throw Damaged(name, fmt::format("it cannot be read ({})", library_message(error)));
  }
}

std::optional<double> ResultReader::value_at(const std::string& variable,
                                             std::uint64_t point) const {
  const PointSet points = subject_.points();
  const netCDF::NcVar stored = dataset_->find(variable);
  if (stored.isNull() || !points.contains({point, 1})) return std::nullopt;
  const std::uint64_t position = points.below(point).size();
  const std::vector<std::size_t> shape = shape_of(dataset_->name, stored);
  if (elements_in(shape) != points.size()) return std::nullopt;
  double value = real_fill;
  read_values(dataset_->name, stored, [&] {
    stored.getVar(hyperslabs(shape, {position, 1}).front().start, &value);
  });
  return value == real_fill ? std::nullopt : std::optional(value);
}

std::vector<double> ResultReader::locations(std::span<const std::string> parameters) const {
  std::vector<double> all, column;
  for (std::size_t a = 0; a < parameters.size(); ++a) {
    const netCDF::NcVar stored = dataset_->find(parameters[a]);
    if (stored.isNull() ||
        shape_of(dataset_->name, stored) != std::vector<std::size_t>{subject_.point_count})
      throw foreign(dataset_->name, "it lacks values of " + parameters[a]);
    column.resize(subject_.point_count);
    read_values(dataset_->name, stored, [&] { stored.getVar(column.data()); });
    all.resize(column.size() * parameters.size());
    for (std::size_t i = 0; i < column.size(); ++i) all[i * parameters.size() + a] = column[i];
  }
  return all;
}

void ResultReader::read_part(std::uint64_t position, std::span<double> records,
                             const record::Layout& layout) {
  try {
    if (dataset_->variables.empty()) dataset_->find_variables();
    const Range places{position, records.size() / layout.record_size()};
    std::vector<double> stored(places.count * dataset_->layout.record_size());
    for (std::size_t i = 0; i < dataset_->variables.size(); ++i) {
      dataset_->read_variable(i, places, stored);
    }
    RecordMap(dataset_->layout, layout).apply(stored, records);
  } catch (const netCDF::exceptions::NcException& error) {
    throw foreign(dataset_->name, library_message(error));
  }
}

}  // namespace refugia::store
