#include "tool/plot_file.hpp"

#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cctype>
#include <cerrno>
#include <cstdio>
#include <memory>
#include <system_error>

#include "control/names.hpp"
#include "tool/arguments.hpp"

extern char** environ;  // NOLINT(readability-redundant-declaration): not every unistd.h has it.

namespace smoothdae::testset {
namespace {

namespace fs = std::filesystem;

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

// A new file in the target's folder, which goes away again unless it takes the target's place.
class Draft {
 public:
  explicit Draft(const fs::path& target)
      : target_(target),
        path_(target.parent_path() / (".smoothdae-plot-" + std::to_string(getpid()))),
        file_(std::fopen(path_.c_str(), "wbx")) {
    if (!file_) {
      fail("cannot write " + target_.string());
    }
  }
  Draft(const Draft&) = delete;
  Draft& operator=(const Draft&) = delete;
  ~Draft() { std::remove(path_.c_str()); }

  void publish(const std::string& bytes) const {
    if (fs::exists(target_)) {
      fs::permissions(path_, fs::status(target_).permissions());
    }
    if (!put(bytes, file_) || std::rename(path_.c_str(), target_.c_str()) != 0) {
      fail("cannot write " + target_.string());
    }
  }

 private:
  fs::path target_;
  fs::path path_;
  File file_;
};

void check_writable(const fs::path& path) {
  if (fs::exists(path) && !fs::is_regular_file(path)) {
    throw std::runtime_error("cannot write " + path.string() + ": it is not a plain file");
  }
  if (fs::exists(path) && access(path.c_str(), W_OK) != 0) {
    fail("cannot write " + path.string());
  }
  const Draft trial(path);
}

ImageFormat format_of(const std::string& name) {
  std::string extension = fs::path(name).extension().string();
  std::ranges::transform(extension, extension.begin(),
                         [](unsigned char letter) { return std::tolower(letter); });
  if (extension != ".svg" && extension != ".png") {
    throw UsageError("--plot is \"" + name + "\", but must end in .svg or .png");
  }
  return extension == ".svg" ? ImageFormat::svg : ImageFormat::png;
}

}  // namespace

PlotFile::PlotFile(const std::string& name) : format_(format_of(name)) {
  try {
    path_ = fs::weakly_canonical(name);  // So that a link stays a link.
    check_writable(path_);
    run_gnuplot(gnuplot_script({{Panel()}}, format_));
  } catch (const std::runtime_error& error) {
    throw UsageError(std::string("--plot: ") + error.what());
  }
}

void PlotFile::draw(const Picture& picture) const {
  const std::string image = run_gnuplot(gnuplot_script(picture, format_));
  Draft(path_).publish(image);
}

}  // namespace smoothdae::testset
