#include <string.h>

#include "fuzz/fuzz.h"

// A first line that starts with "--set " is a setting. An accepted case must read back from its own text as the same case.
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  QvBuffer text  = {0};
  QvCase   input = NULL, again = NULL;

  Start();
  Succeeds(QvBufferAppend(&text, data, size));
  if (Succeeds(QvTextDecode("case.yaml", &text))) {
    char       *end     = strncmp(text.text, "--set ", 6) ? NULL : strchr(text.text, '\n');
    const char *setting = end ? text.text + 6 : NULL;

    if (end) *end = '\0';
    // An escape can spell a character that decoding would change.
    if (Succeeds(QvCaseParse(PETSC_COMM_SELF, "case.yaml", end ? end + 1 : text.text, end ? 1 : 0, &setting, &input)) &&
        !memchr(text.text, '\\', text.length))
      if (QvCaseParse(PETSC_COMM_SELF, "case.yaml", input->text, 0, NULL, &again) || strcmp(input->identity, again->identity) != 0) abort();
  }
  QvCaseDestroy(&again);
  QvCaseDestroy(&input);
  QvBufferFree(&text);
  return 0;
}
