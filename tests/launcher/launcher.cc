// Loading deal.II takes longer than most tests' runs. Preloaded into the runner, this waits for commands, and
// runs the runner's own main() for each in a fork. See Launcher in tests/driver.py.
//
// A command on standard input is its number of words, the working folder, the files for the two outputs, and
// the words. Each ends in a zero byte. The answer on standard output is a line with the exit code, or with
// minus the signal.
#include <dlfcn.h>
#include <fcntl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cstdlib>
#include <string>
#include <vector>

namespace {

using Main = int (*)(int, char **, char **);
Main runners_main = nullptr;

// Unbuffered, so that a fork inherits no state of a stream.
std::string next_word() {
  std::string word;
  for (char letter = 0; read(STDIN_FILENO, &letter, 1) == 1; word += letter)
    if (letter == 0)
      return word;
  _exit(0);
}

void reopen(int descriptor, const std::string &file, int flags) {
  const int opened = open(file.c_str(), flags, 0600);
  if (opened < 0 || dup2(opened, descriptor) < 0)
    std::abort();
  close(opened);
}

int serve(int /*count*/, char ** /*arguments*/, char ** /*environment*/) {
  constexpr unsigned most_seconds = 900;
  unsetenv("LD_PRELOAD");
  for (;;) {
    std::vector<std::string> words(std::stoul(next_word()));
    const std::string folder = next_word(), output = next_word(), errors = next_word();
    std::vector<char *> arguments(words.size() + 1);
    for (size_t k = 0; k < words.size(); ++k)
      arguments[k] = (words[k] = next_word()).data();
    const pid_t child = fork();
    if (child == 0) {
      reopen(STDIN_FILENO, "/dev/null", O_RDONLY);
      reopen(STDOUT_FILENO, output, O_WRONLY | O_CREAT | O_TRUNC);
      reopen(STDERR_FILENO, errors, O_WRONLY | O_CREAT | O_TRUNC);
      alarm(most_seconds);
      return chdir(folder.c_str()) == 0
                 ? runners_main(static_cast<int>(words.size()), arguments.data(), environ)
                 : EXIT_FAILURE;
    }
    int status = 0;
    if (child < 0 || waitpid(child, &status, 0) < 0)
      return EXIT_FAILURE;
    const std::string answer =
        std::to_string(WIFEXITED(status) ? WEXITSTATUS(status) : -WTERMSIG(status)) + "\n";
    if (write(STDOUT_FILENO, answer.data(), answer.size()) < 0)
      return EXIT_FAILURE;
  }
}

} // namespace

// glibc calls main() through this.
extern "C" int __libc_start_main(Main main, int count, char **arguments, void *init, void *fini,
                                 void *loader_fini, void *stack_end) {
  runners_main = main;
  const auto own = reinterpret_cast<decltype(&__libc_start_main)>(dlsym(RTLD_NEXT, "__libc_start_main"));
  return own(serve, count, arguments, init, fini, loader_fini, stack_end);
}
