#include "testset/tool_runner.hpp"

#include <gmock/gmock.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cstdlib>
#include <fstream>
#include <sstream>
#include <stdexcept>

namespace smoothdae::testset {

Outcome tool(const std::string& arguments, const std::string& environment) {
  const ScratchFolder folder;
  const std::string command = environment + " '" SMOOTHDAE_TOOL "' >" + folder.word("output") +
                              " 2>" + folder.word("errors") + " " + arguments;
  // NOLINTNEXTLINE(cert-env33-c,bugprone-command-processor,concurrency-mt-unsafe)
  const int status = std::system(command.c_str());
  return {WIFEXITED(status) ? WEXITSTATUS(status) : -1, folder.read("output"),
          folder.read("errors")};
}

nlohmann::json json_from(const std::string& arguments, const std::string& environment) {
  const Outcome outcome = tool(arguments + " --format json", environment);
  EXPECT_EQ(outcome.errors, "") << arguments;
  return nlohmann::json::parse(outcome.output);
}

void expect_bad_usage(const std::string& arguments, const std::string& words,
                      const std::string& environment) {
  const Outcome outcome = tool(arguments, environment);
  EXPECT_EQ(outcome.exit_status, 2) << arguments;
  EXPECT_EQ(outcome.output, "") << arguments;
  EXPECT_THAT(outcome.errors, testing::HasSubstr(words));
}

ScratchFolder::ScratchFolder() {
  std::string name = (std::filesystem::temp_directory_path() / "smoothdae-XXXXXX").string();
  if (mkdtemp(name.data()) == nullptr) {
    throw std::runtime_error("cannot make " + name);
  }
  path_ = name;
}

ScratchFolder::~ScratchFolder() {
  std::error_code ignored;
  std::filesystem::remove_all(path_, ignored);
}

std::string ScratchFolder::read(const std::string& name) const {
  std::ostringstream bytes;
  bytes << std::ifstream(path_ / name, std::ios::binary).rdbuf();
  return bytes.str();
}

std::string ScratchFolder::word(const std::string& name) const {
  std::string quoted = "'";
  for (const char letter : (path_ / name).string()) {
    quoted += letter == '\'' ? "'\\''" : std::string(1, letter);
  }
  return quoted + "'";
}

}  // namespace smoothdae::testset
