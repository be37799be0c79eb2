#include <fmt/format.h>

#include <cmath>
#include <iterator>

#include "record/names.hpp"
#include "store/file.hpp"
#include "store/result_writer.hpp"
#include "study/axes.hpp"

namespace refugia::store {
namespace {

// Every heading is a name out of a formula and every cell a number, so nothing needs quotes and
// nothing can be taken for a spreadsheet's formula.
class CsvWriter final : public ResultWriter {
 public:
  CsvWriter(const Destination& destination, const Description& description)
      : pending_(destination.path, destination.overwrite), about_(description) {
    for (const std::string& name : study::axis_names(about_.study)) text_ += name + ",";
    text_ += fmt::format("{},{}", record::names::member, record::names::time);
    for (const record::Variable& variable : about_.layout.variables()) {
      if (variable.dimensions.empty() || variable.dimensions.back().name != record::names::time)
        continue;
      text_ += "," + variable.name;
      offsets_.push_back(variable.offset);
    }
    text_ += '\n';
  }

  void append(std::uint64_t first, std::span<const double> records) override {
    const std::size_t size = about_.layout.record_size();
    for (std::size_t i = 0; i < records.size() / size; ++i) {
      write_point(first + i, records.subspan(i * size, size));
    }
  }

  void finish(const Provenance& /*provenance*/, const std::string& /*summary*/,
              bool /*complete*/) override {
    flush();
    pending_.commit();
  }

 private:
  [[nodiscard]] std::string parameter_cells(std::uint64_t point) const {
    std::string cells;
    for (const double value : study::location_of(about_.study, point))
      cells += fmt::format("{},", value);
    return cells;
  }

  void write_point(std::uint64_t point, std::span<const double> record) {
    constexpr std::size_t buffer_size = 1U << 20U;
    const std::string start = parameter_cells(point);
    const std::vector<double>& times = about_.study.output().times;
    const auto out = std::back_inserter(text_);
    for (std::size_t row = 0; row < about_.study.member_count() * times.size(); ++row) {
      fmt::format_to(out, "{}{},{}", start, row / times.size(), times[row % times.size()]);
      for (const std::size_t offset : offsets_) {
        text_ += ',';
        if (std::isfinite(record[offset + row])) fmt::format_to(out, "{}", record[offset + row]);
      }
      text_ += '\n';
      if (text_.size() > buffer_size) flush();
    }
  }

  void flush() {
    pending_.file().write(written_, text_);
    pending_.file().start_sync();
    written_ += text_.size();
    text_.clear();
  }

  PendingFile pending_;
  Description about_;
  std::vector<std::size_t> offsets_;  // of the states
  std::string text_;
  std::uint64_t written_ = 0;
};

}  // namespace

std::unique_ptr<ResultWriter> csv_writer(const Destination& destination,
                                         const Description& description) {
  return std::make_unique<CsvWriter>(destination, description);
}

}  // namespace refugia::store
