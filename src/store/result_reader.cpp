#include "store/result_reader.hpp"

#include <limits>
#include <netcdf>
#include <sstream>

#include "store/file.hpp"
#include "store/record_map.hpp"
#include "store/result_shape.hpp"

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

InputError unreadable(const std::string& file, const std::string& why) {
  return {file, 0,
          "this file is damaged, or no result of Refugia (" + why.substr(0, why.find('\n')) + ")"};
}

}  // namespace

struct ResultReader::Dataset {
  std::string name;
  netCDF::NcFile file;
  record::Layout layout;  // of the variables along `point`
  std::vector<netCDF::NcVar> variables;

  void find_variables() {
    for (const auto& [variable_name, stored] : file.getVars()) {
      if (stored.getDimCount() == 0 || stored.getDim(0).getName() != record::names::point) continue;
      layout.add(variable_of(stored));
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
    variables[index].getVar(start, count, column.data());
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

bool is_netcdf(const std::filesystem::path& file) {
  std::error_code ignored;
  if (!std::filesystem::is_regular_file(file, ignored)) return false;
  const std::string start = File::read_only(file).read(0, 4);
  return start == "\x89HDF" || (start.size() == 4 && start.starts_with("CDF") && start[3] <= 5);
}

ResultReader::ResultReader(const std::filesystem::path& path)
    : dataset_(std::make_unique<Dataset>()) {
  const std::string& name = dataset_->name = path.string();
  File::read_only(path);  // says best why a file cannot be opened
  if (!is_netcdf(path)) throw InputError(name, 0, "expected a result of Refugia, a NetCDF file");
  prepare_netcdf();
  try {
    netCDF::NcFile& file = dataset_->file;
    file.open(std::filesystem::absolute(path), netCDF::NcFile::read);
    const auto text = [&](const char* attribute) { return attribute_text(file.getAtt(attribute)); };
    require_known_format(attribute_number(file.getAtt("format_version"), 1), name);
    subject_ = {text("result_kind"), text("study"), text("model"),
                static_cast<std::uint64_t>(attribute_number(file.getAtt("point_count"), 0)),
                std::nullopt};
    if (subject_.study_text.empty() || subject_.model_text.empty()) {
      throw unreadable(name, "it holds no study");
    }
    if (const std::string shard = text("shard"); !shard.empty()) {
      subject_.shard = parse_shard(shard);
      if (file.getDim(record::names::point).getSize() != subject_.points().size()) {
        throw unreadable(name, "it does not have the points of its shard");
      }
    }
    provenance_ = {{text("refugia_version"), text("refugia_commit"), text("instruction_set")},
                   text("history"),
                   rank_times(file)};
    summary_ = text("summary");
    complete_ = text("complete") != "no";
  } catch (const netCDF::exceptions::NcException& error) {
    throw unreadable(name, error.what());
  }
}

ResultReader::~ResultReader() = default;

std::optional<double> ResultReader::value_at(const std::string& variable,
                                             std::uint64_t point) const {
  const PointSet points = subject_.points();
  const netCDF::NcVar stored = dataset_->file.getVar(variable);
  if (stored.isNull() || !points.contains({point, 1})) return std::nullopt;
  const std::uint64_t position = points.size() - points.without(points_of(point, {})).size();
  std::vector<std::size_t> shape;
  std::uint64_t size = 1;
  for (const netCDF::NcDim& dimension : stored.getDims()) {
    shape.push_back(dimension.getSize());
    size *= shape.back();
  }
  if (size != points.size()) return std::nullopt;
  double value = real_fill;
  stored.getVar(hyperslabs(shape, {position, 1}).front().start, &value);
  return value == real_fill ? std::nullopt : std::optional(value);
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
    throw unreadable(dataset_->name, error.what());
  }
}

}  // namespace refugia::store
