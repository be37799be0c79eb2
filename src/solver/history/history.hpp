// One member's recent past: for each lagged state, a ring of pieces on a common mesh.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "solver/history/piece.hpp"
#include "solver/rows.hpp"

namespace refugia::solver {

/// Pieces are numbered from the member's start on. The SIMD routines append to it through the rows.
class History {
 public:
  /// With `long_rings`, they keep the room that they had, so that they grow again with no copying.
  void reset(std::size_t rings, bool long_rings = false);
  /// Keeps the first `kept` rings, and adds empty ones on the same mesh.
  void set_rings(std::size_t kept, std::size_t rings);
  /// For use before attach(): it grows as needed.
  std::int64_t append(double begin, double end);
  void grow();
  /// A copy of the first `rings` rings from the piece `first` on, in as little memory as will do.
  [[nodiscard]] History tail(std::size_t rings, std::int64_t first) const;

  void attach(const Column& column, const RowMap& rows);
  /// Learns how far the SIMD routines have written.
  void refresh(const Column& column) {
    newest_ = column.integer(row::newest) / piece_bytes;
    readable_ = column.integer(row::newest_readable) / piece_bytes;
  }

  [[nodiscard]] std::int64_t capacity() const { return capacity_; }
  [[nodiscard]] std::int64_t newest() const { return newest_; }
  [[nodiscard]] std::int64_t readable() const { return readable_; }
  [[nodiscard]] std::int64_t oldest() const { return std::max(first_, newest_ + 2 - capacity_); }

  [[nodiscard]] const Piece& at(std::size_t ring, std::int64_t index) const {
    return pieces_[ring * stride_ + (index & (capacity_ - 1))];
  }
  Piece& at(std::size_t ring, std::int64_t index) {
    return pieces_[ring * stride_ + (index & (capacity_ - 1))];
  }
  /// The last readable piece that begins no later than `when`, or else the oldest.
  [[nodiscard]] std::int64_t find(double when) const;

  void scale(std::size_t ring, double factor);

  static constexpr std::int64_t piece_bytes = sizeof(Piece);

 private:
  /// A piece is written before it is read, and clearing a long ring costs as much as filling it.
  template <class T>
  struct Uncleared : std::allocator<T> {
    template <class U>
    struct rebind {
      using other = Uncleared<U>;
    };
    void construct(T* /*place*/) const {}
    void construct(T* place, const T& value) const { std::construct_at(place, value); }
  };

  std::vector<Piece, Uncleared<Piece>> pieces_;
  std::size_t rings_ = 0;
  std::int64_t stride_ = 0;  ///< from ring to ring; at least the capacity
  std::int64_t capacity_ = 0, first_ = 0, newest_ = -1, readable_ = -1;
  mutable std::int64_t last_found_ = 0;
};

}  // namespace refugia::solver
