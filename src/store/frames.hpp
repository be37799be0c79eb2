// The bytes of a journal: a signature, then frames. docs/results.md describes them.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "store/bytes.hpp"
#include "store/file.hpp"
#include "store/journal.hpp"

namespace refugia::store {

inline constexpr std::string_view journal_signature = "REFUGIA JOURNAL\n";
inline constexpr std::uint64_t frame_header_size = 20;

/// A payload's first byte.
enum class FrameType : std::uint8_t { subject = 1, attempt, chunk };

/// The payload behind a header with its length and checksum.
std::string framed(std::string_view payload);
/// The payload of the frame at `offset`, if that is whole and sound and ends by `limit`.
std::optional<std::string> payload_at(const File& file, std::uint64_t offset, std::uint64_t limit);
/// The first place from `offset` on where a frame may start, or `limit`.
std::uint64_t next_frame(const File& file, std::uint64_t offset, std::uint64_t limit);

std::string encode(const Subject& subject);
std::string encode(const Attempt& attempt);
/// Makes `bytes` the whole frame, reusing its memory. `attempt` is the offset of the attempt's
/// frame.
void frame_chunk(const Chunk& chunk, std::uint64_t attempt, std::string& bytes);

/// These read on from the frame's type, and throw Malformed.
Subject decode_subject(ByteReader& reader, const std::string& file);
Attempt decode_attempt(ByteReader& reader);
Chunk decode_chunk(ByteReader& reader, std::uint64_t& attempt);

}  // namespace refugia::store
