// The ranges of a search, as a unit cube.
#pragma once

#include <algorithm>
#include <cmath>
#include <span>
#include <vector>

#include "study/spacing.hpp"

namespace refugia::run::search {

using Location = std::vector<double>;  ///< the value of each swept parameter
using Shares = std::vector<double>;    ///< how far along its range each lies, on its own scale

class Space {
 public:
  explicit Space(std::vector<study::Domain> domains) : domains_(std::move(domains)) {}

  [[nodiscard]] std::size_t dimension() const { return domains_.size(); }
  [[nodiscard]] const study::Domain& domain(std::size_t axis) const { return domains_[axis]; }

  [[nodiscard]] Location location_at(std::span<const double> shares) const {
    Location location(dimension());
    for (std::size_t a = 0; a < dimension(); ++a) location[a] = domains_[a].at(shares[a]);
    return location;
  }

  [[nodiscard]] Shares shares_of(std::span<const double> location) const {
    Shares shares(dimension());
    for (std::size_t a = 0; a < dimension(); ++a) shares[a] = domains_[a].share_of(location[a]);
    return shares;
  }

  /// The greatest difference in one parameter, as a share of its range.
  [[nodiscard]] double distance(std::span<const double> one, std::span<const double> other) const {
    double greatest = 0;
    for (std::size_t a = 0; a < dimension(); ++a) {
      greatest = std::max(greatest,
                          std::abs(domains_[a].share_of(one[a]) - domains_[a].share_of(other[a])));
    }
    return greatest;
  }

 private:
  std::vector<study::Domain> domains_;
};

}  // namespace refugia::run::search
