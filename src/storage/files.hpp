// Files that are replaced in two moves, so that at every moment one complete version exists.
#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <string>

#include "smoothdae/ranks.hpp"

namespace smoothdae::storage {

/// Nothing, or what went wrong with which file.
using FileFailure = std::optional<std::string>;

/// Where the next version waits.
std::string draft_of(const std::string& path);

bool has_draft(const std::string& path);

/// Returns once the draft is on the disk. After a failure there is none.
FileFailure write_draft(const std::string& path, std::span<const std::byte> bytes);
void discard_draft(const std::string& path);
/// Puts the draft in the file's place.
FileFailure adopt_draft(const std::string& path);

FileFailure read_file(const std::string& path, Bytes& bytes);

}  // namespace smoothdae::storage
