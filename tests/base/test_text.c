#include <locale.h>
#include <stdlib.h>

#include "base/index.h"
#include "base/names.h"
#include "base/number.h"
#include "base/text.h"
#include "support/expect.h"

static PetscBool Reads(const char *text, PetscReal expected, const char *rest) {
  PetscReal   value;
  const char *end = QvScanReal(text, &value);

  return end && value == expected && !strcmp(end, rest);
}

static PetscErrorCode TestNumbers(void) {
  PetscReal value;
  char      text[QV_NUMBER_SIZE];

  EXPECT(Reads("1.5D+3", 1500, "") && Reads("\u2212.5e\u22121x", -0.05, "x") && Reads("+2.", 2, "") && Reads("2e", 2, "e") &&
         Reads("1.5-3", 1.5, "-3"));
  EXPECT(Reads("9007199254740993", 9007199254740992.0, "") && Reads("9007199254740993.0000000001", 9007199254740994.0, ""));
  EXPECT(Reads("0.000000000000000000000000000000012", 1.2e-32, "") && Reads("0e99999999999999999999", 0, "") && Reads("4.9e-324", 4.9e-324, ""));
  EXPECT(!QvScanReal(".", &value) && !QvScanReal("-", &value) && !QvScanReal("nan", &value) && !*QvScanField("1.5-120", &value) && value == 1.5e-120);
  EXPECT(!strcmp(QvFormatReal(0.1, text), "0.1") && !strcmp(QvFormatReal(-2.5e-7, text), "-2.5e-07"));
  EXPECT_REFUSED(QvParseReal("1,5", "x", (QvOrigin){0}, &value), "decimal comma");
  return 0;
}

static PetscErrorCode TestAgainstLibrary(void) {
  unsigned short seed[3] = {1, 2, 3};
  char           text[64];

  for (int i = 0; i < 100000; i++) {
    const PetscReal value = (erand48(seed) - 0.5) * pow(10, 60 * erand48(seed) - 30);

    snprintf(text, sizeof(text), i % 2 ? "%.*e" : "%.*g", i % 23, value);
    EXPECT(Reads(text, strtod(text, NULL), ""));
    if (i % 16 == 0) EXPECT(Reads(QvFormatReal(value, text), value, ""));
  }
  return 0;
}

static PetscErrorCode Decode(const char *bytes, size_t length, const char *expected) {
  QvBuffer       text = {0};
  PetscErrorCode code;

  PetscCall(QvBufferAppend(&text, bytes, length));
  code = QvTextDecode("file", &text);
  EXPECT(code || (!strcmp(text.text, expected) && text.length == strlen(expected)));
  PetscCall(QvBufferFree(&text));
  return code;
}

#define DECODE(bytes, expected) Decode(bytes, sizeof(bytes) - 1, expected)

static PetscErrorCode TestDecoding(void) {
  PetscCall(DECODE("\xEF\xBB\xBFx\r\ny\rz\r\r\n\x1A", "x\ny\nz\n"));
  PetscCall(DECODE("\xFF\xFEx\0\xE9\0\r\0\n\0", "x\u00e9\n"));
  PetscCall(DECODE("\0x\x22\x12", "x\u2212"));
  PetscCall(DECODE("\xFF\xFE\0\0x\0\0\0", "x"));
  PetscCall(DECODE("caf\xE9 \x96\xA0\xC3\xA9\xC2\xA0", "caf\u00e9 \u2013 \u00e9 "));
  EXPECT_REFUSED(DECODE("\xFF\xFEx\0y", ""), "cut off");
  EXPECT_REFUSED(DECODE("\x89HDF\r\n\0\1", ""), "binary data");
  EXPECT(QvNamesMatch("\u00c9cran", "\u00e9CRAN") && !QvNamesMatch("ab", "abc") && QvNameDistance("poisson", "piossn") == 2);
  return 0;
}

static PetscErrorCode TestIndex(void) {
  QvIndex index = {0};

  for (PetscInt i = 0; i < 1000; i++) PetscCall(QvIndexAdd(&index, i < 500 ? i + 7 : (PetscInt64)(i % 250) << 32));
  EXPECT(QvIndexFind(&index, 9) == 2 && QvIndexFind(&index, 6) == -1 && QvIndexFind(&index, (PetscInt64)3 << 32) == 753);
  EXPECT(QvIndexSearch(&index, (PetscInt64)3 << 32, 753) == 503 && QvIndexSearch(&index, (PetscInt64)3 << 32, 503) == -1);
  return QvIndexFree(&index);
}

static PetscErrorCode Tests(void) {
  PetscCall(TestAgainstLibrary());
  PetscCall(TestDecoding());
  PetscCall(TestIndex());
  PetscCall(TestNumbers());
  return setlocale(LC_ALL, "de_DE.UTF-8") ? TestNumbers() : 0;
}

int main(int argc, char **argv) { return RunTests(argc, argv, Tests); }
