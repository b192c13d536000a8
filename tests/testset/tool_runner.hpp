// Runs smoothdae-testset as users do.
#pragma once

#include <filesystem>
#include <nlohmann/json.hpp>
#include <string>

namespace smoothdae::testset {

struct Outcome {
  int exit_status = 0;
  std::string output{};
  std::string errors{};
};

/// Both are in the shell's words. `environment` is a list such as "PATH=/bin".
Outcome tool(const std::string& arguments, const std::string& environment = "");

/// What the tool writes with --format json.
nlohmann::json json_from(const std::string& arguments, const std::string& environment = "");

/// Exit status 2, no results, and a message with those words.
void expect_bad_usage(const std::string& arguments, const std::string& words,
                      const std::string& environment = "");

/// A new, empty folder that goes away with all that it holds.
class ScratchFolder {
 public:
  ScratchFolder();
  ScratchFolder(const ScratchFolder&) = delete;
  ScratchFolder& operator=(const ScratchFolder&) = delete;
  ~ScratchFolder();

  [[nodiscard]] const std::filesystem::path& path() const { return path_; }
  [[nodiscard]] std::string read(const std::string& name) const;
  /// The path of a file in it, quoted for the shell.
  [[nodiscard]] std::string word(const std::string& name) const;

 private:
  std::filesystem::path path_;
};

}  // namespace smoothdae::testset
