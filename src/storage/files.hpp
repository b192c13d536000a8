// Files that are replaced in one step, so that at every moment one complete version exists.
//
// A symbolic link stays, and the file that it leads to is replaced. The new file has the
// permissions of the old one, and its owner and group as far as the system allows. Only a plain
// file that the user may write is ever replaced. A failure changes nothing and leaves nothing.
#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <string>

#include "smoothdae/ranks.hpp"

namespace smoothdae::storage {

/// Nothing, or what went wrong with which file.
using FileFailure = std::optional<std::string>;

/// Returns once the new contents are on the disk.
FileFailure replace_file(const std::string& path, std::span<const std::byte> bytes);

/// Finds out, before there is anything to write, whether replace_file() would be refused.
FileFailure check_replaceable(const std::string& path);

FileFailure read_file(const std::string& path, Bytes& bytes);

// Several files that belong together are replaced in two rounds: first each gets a complete draft,
// and then each draft takes the place of its file. A draft has a fixed name, so that a later run
// can finish the second round.

std::string draft_of(const std::string& path);
bool has_draft(const std::string& path);
FileFailure write_draft(const std::string& path, std::span<const std::byte> bytes);
void discard_draft(const std::string& path);
FileFailure adopt_draft(const std::string& path);

}  // namespace smoothdae::storage
