#include "tool/plot_file.hpp"

#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cctype>
#include <cerrno>
#include <cstdio>
#include <filesystem>
#include <memory>
#include <span>
#include <system_error>

#include "control/names.hpp"
#include "storage/files.hpp"
#include "tool/arguments.hpp"

extern char** environ;  // NOLINT(readability-redundant-declaration): not every unistd.h has it.

namespace smoothdae::testset {
namespace {

struct Close {
  void operator()(std::FILE* file) const { std::fclose(file); }
};
using File = std::unique_ptr<std::FILE, Close>;

[[noreturn]] void fail(const std::string& what, int error = errno) {
  throw std::system_error(error, std::generic_category(), what);
}

bool put(const std::string& bytes, const File& file) {
  return std::fwrite(bytes.data(), 1, bytes.size(), file.get()) == bytes.size() &&
         std::fflush(file.get()) == 0;
}

void go_to_the_start(const File& file) {
  if (std::fseek(file.get(), 0, SEEK_SET) != 0) {
    fail("cannot read a temporary file");
  }
}

// A file without a name, open at its start.
File scratch_file(const std::string& bytes = "") {
  File file(std::tmpfile());
  if (!file || !put(bytes, file)) {
    fail("cannot write a temporary file");
  }
  go_to_the_start(file);
  return file;
}

std::string contents(const File& file) {
  go_to_the_start(file);
  std::string bytes;
  for (int byte = std::fgetc(file.get()); byte != EOF; byte = std::fgetc(file.get())) {
    bytes += static_cast<char>(byte);
  }
  return bytes;
}

// Returns the image. The user's start-up file is skipped, since it could redirect or restyle it.
std::string run_gnuplot(const std::string& script) {
  const File input = scratch_file(script);
  const File output = scratch_file();
  const File messages = scratch_file();
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_adddup2(&actions, fileno(input.get()), STDIN_FILENO);
  posix_spawn_file_actions_adddup2(&actions, fileno(output.get()), STDOUT_FILENO);
  posix_spawn_file_actions_adddup2(&actions, fileno(messages.get()), STDERR_FILENO);
  std::string program = "gnuplot";
  std::string option = "--default-settings";
  const std::array<char*, 3> arguments = {program.data(), option.data(), nullptr};
  pid_t child = 0;
  const int error =
      posix_spawnp(&child, arguments[0], &actions, nullptr, arguments.data(), environ);
  posix_spawn_file_actions_destroy(&actions);
  if (error != 0) {
    fail("cannot start gnuplot (Debian's package is gnuplot-nox)", error);
  }
  int status = 0;
  const bool succeeded = waitpid(child, &status, 0) == child && status == 0;
  std::string image = contents(output);
  if (!succeeded || image.empty()) {
    throw std::runtime_error("gnuplot failed: " +
                             std::string(control::trimmed(contents(messages))));
  }
  return image;
}

void throw_if(const storage::FileFailure& failure) {
  if (failure) {
    throw std::runtime_error("cannot write the plot: " + *failure);
  }
}

ImageFormat image_format_of(const std::string& name) {
  std::string extension = std::filesystem::path(name).extension().string();
  std::ranges::transform(extension, extension.begin(),
                         [](unsigned char letter) { return std::tolower(letter); });
  if (extension != ".svg" && extension != ".png") {
    throw UsageError("--plot is \"" + name + "\", but must end in .svg or .png");
  }
  return extension == ".svg" ? ImageFormat::svg : ImageFormat::png;
}

}  // namespace

PlotFile::PlotFile(const std::string& name) : format_(image_format_of(name)), path_(name) {
  try {
    throw_if(storage::check_replaceable(path_));
    run_gnuplot(gnuplot_script({{Panel()}}, format_));
  } catch (const std::runtime_error& error) {
    throw UsageError(std::string("--plot: ") + error.what());
  }
}

void PlotFile::draw(const Picture& picture) const {
  const std::string image = run_gnuplot(gnuplot_script(picture, format_));
  throw_if(storage::replace_file(path_, std::as_bytes(std::span(image))));
}

}  // namespace smoothdae::testset
