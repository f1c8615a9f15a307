// ranks: 2
#include "base/buffer.h"
#include "case/case.h"
#include "support/expect.h"

static const char plate[] =
    "structure:\n"
    "  mesh: {rectangle: {size: [0.5, 0.5], cells: [4, 2]}}\n"
    "  materials:\n"
    "    steel: {young: 210e9, poisson: 0.3, density: 7800}\n"
    "  sections:\n"
    "    - {group: all, type: plate, material: steel, thickness: 0.002}\n"
    "  supports:\n"
    "    - {group: boundary, fix: all}\n"
    "  loads:\n"
    "    - group: all\n"
    "      traction: [0, 0, 200]\n"
    "  damping: {alpha: 18.08}\n"
    "  probes:\n"
    "    centre: {at: [0.25, 0.25, 0], dof: uz}\n"
    "analysis:\n"
    "  type: forced\n"
    "  harmonics: 7\n"
    "  range: [400, 600]\n";

static const char duffing[] =
    "system:\n"
    "  parameters: {mu: 0.1, f: 1.25}\n"
    "  equations:\n"
    "    - u'' + 2*mu*u' + u + u^3 = f*cos(omega*t)\n"
    "  initial: {u: 0, \"u'\": 1}\n"
    "analysis: {type: forced, harmonics: 9, range: [0.2, 4]}\n";

#define LIST(...) PETSC_STATIC_ARRAY_LENGTH(((const char *[]){__VA_ARGS__})), ((const char *[]){__VA_ARGS__})
#define PARSE(text, input, ...) QvCaseParse(PETSC_COMM_WORLD, "case.yaml", text, LIST(__VA_ARGS__), input)

static PetscErrorCode Parse(const char *text, QvCase *input) { return QvCaseParse(PETSC_COMM_WORLD, "case.yaml", text, 0, NULL, input); }

static PetscErrorCode TestStructure(void) {
  QvCase                 input;
  const QvStructureSpec *s;
  QvMesh                *mesh;

  PetscCall(Parse(plate, &input));
  s = input->structure;
  EXPECT(!input->system && s->num_sections == 1 && s->sections[0].type == QV_SECTION_PLATE && s->sections[0].thickness == 0.002);
  EXPECT(s->sections[0].num_layers == 1 && s->sections[0].layers[0].material == s->materials && s->materials[0].density == 7800);
  EXPECT_NEAR(s->materials[0].shear[2], 210e9 / 2.6, 1);
  EXPECT(s->supports[0].fixed[5] && !strcmp(s->supports[0].where.group, "boundary") && s->supports[0].where.origin.line == 8);
  EXPECT(s->loads[0].kind == QV_LOAD_TRACTION && s->loads[0].value[2] == 200 && s->loads[0].harmonic == 1);
  EXPECT(s->damping.given && s->damping.alpha == 18.08 && !s->damping.mode && !s->peak_stress);
  EXPECT(s->probes[0].component == 2 && s->probes[0].where.kind == QV_WHERE_POSITION && s->probes[0].where.position[1] == 0.25);
  EXPECT(input->analysis.harmonics == 7 && !strcmp(input->analysis.parameter, "omega") && input->analysis.order == 20 && input->analysis.pade);
  PetscCall(QvCaseReadMesh(input, NULL, &mesh));
  EXPECT(PetscGlobalRank ? !mesh : mesh->num_nodes == 15 && mesh->num_cells == 8 + 12);
  PetscCall(QvMeshDestroy(&mesh));
  return QvCaseDestroy(&input);
}

static PetscErrorCode TestSections(void) {
  QvCase               input;
  const QvSectionSpec *s;

  PetscCall(PARSE(
      plate, &input, "structure.materials.ply={young: [140, 10], poisson: 0.3, shear: [5, 5, 3]}",
      "structure.sections.0={type: shell, material: ply, orientation: [0, 2, 0], offset: 1, layers: [{thickness: 1}, {thickness: 2, angle: 90}]}",
      "structure.sections[1]={type: beam, material: steel, rectangle: [1, 2], up: [0, 3, 0], offset: [0, 1]}",
      "structure.sections.2={type: beam, material: steel, circle: 2}"));
  s = input->structure->sections;
  EXPECT(s[0].thickness == 3 && s[0].layers[1].material->orthotropic && s[0].axes[0][1] == 1 && s[0].axes[1][0] == -1 && s[0].surface_offset == 1);
  EXPECT_NEAR(s[0].layers[1].angle, PETSC_PI / 2, 1e-15);
  EXPECT(s[1].area == 2 && s[1].iy == 8.0 / 12 && s[1].iz == 2.0 / 12 && s[1].up[1] == 1 && s[1].offset[1] == 1);
  EXPECT_NEAR(s[1].j, 0.2287 * 2, 1e-4);  // The tabulated factor for sides of 2 to 1
  EXPECT_NEAR(s[2].j, PETSC_PI / 2, 1e-15);
  return QvCaseDestroy(&input);
}

static PetscErrorCode TestAttachments(void) {
  QvCase                 input;
  const QvStructureSpec *s;

  PetscCall(PARSE(plate, &input, "structure.supports={node: [3, 5], fix: ux, displacement: {uz: 0.1}}", "structure.masses={at: [1], mass: 2}",
                  "structure.loads=[{gravity: [0, 0, -9.81]}, {node: 1, force: [1, 0, 0], moment: [0, 1, 0], harmonic: 2, phase_degrees: 90}]",
                  "structure.springs={node: 1, dof: rz, stiffness: 1, cubic: 3}", "structure.dashpots={node: 1, to: {node: 2}, damping: 4}",
                  "structure.probes.s={node: 1, stress: mises, fibre: bottom}", "structure.damping={ratio: 0.02}"));
  s = input->structure;
  EXPECT(s->num_supports == 2 && s->supports[1].where.node == 5 && s->supports[1].fixed[0] && !s->supports[1].fixed[1] &&
         s->supports[1].value[2] == 0.1);
  EXPECT(s->num_loads == 3 && s->loads[0].harmonic == 0 && s->loads[0].where.kind == QV_WHERE_EVERYWHERE && s->loads[2].kind == QV_LOAD_MOMENT);
  EXPECT_NEAR(s->loads[2].phase, PETSC_PI / 2, 1e-15);
  EXPECT(s->masses[0].mass == 2 && s->connectors[0].direction[5] == 1 && s->connectors[0].coefficients[2] == 3);
  EXPECT(s->connectors[1].is_dashpot && s->connectors[1].to.node == 2 && s->connectors[1].coefficients[0] == 4);
  EXPECT(s->probes[1].kind == QV_PROBE_MISES && s->probes[1].fibre[1] == -1 && s->peak_stress && s->damping.mode == 1);
  return QvCaseDestroy(&input);
}

static PetscErrorCode TestSystem(void) {
  QvCase input;

  PetscCall(PARSE(duffing, &input, "analysis.parameter=f", "system.parameters.omega=1.5", "system.parameters.F=2", "analysis.follow=branch"));
  EXPECT(input->system->num_parameters == 3 && input->system->parameters[1].value == 1.25 && input->analysis.omega == 1.5);
  EXPECT(input->system->equations[0].origin.line == 4 && input->system->equations[0].origin.column == 7);
  EXPECT(!strcmp(input->system->initial[1].name, "u'") && input->analysis.follow[QV_EVENT_BRANCH]);
  PetscCall(QvCaseDestroy(&input));
  PetscCall(Parse("system:\n  equations: |\n    x' = y\n\n    y' = -x  # comment\nanalysis: {type: backbone, until: {x_max: 1}}", &input));
  EXPECT(input->system->num_equations == 2 && input->system->equations[1].origin.line == 5 && input->system->equations[1].origin.column == 5);
  EXPECT(input->analysis.auto_harmonics && !input->analysis.has_range && input->analysis.until[0].value == 1);
  return QvCaseDestroy(&input);
}

static PetscErrorCode TestIdentity(void) {
  QvCase input, again, resumed, changed;

  PetscCall(Parse(plate, &input));
  PetscCall(Parse(input->text, &again));
  PetscCall(PARSE(plate, &resumed, "analysis.range=[400, 700]", "analysis.max_sections=3",
                  "structure.materials.steel={density: 7.8D3, poisson: .3, young: 2.1e11}"));
  PetscCall(PARSE(plate, &changed, "structure.loads.0.traction.2=201"));
  EXPECT(!strcmp(input->text, again->text) && !strcmp(input->identity, resumed->identity) && strcmp(input->identity, changed->identity) != 0);
  PetscCall(QvCaseDestroy(&changed));
  PetscCall(PARSE(plate, &changed, "analysis.type=modes", "structure.damping=null"));
  EXPECT(changed->analysis.type == QV_MODES && !changed->structure->damping.given && !strstr(changed->text, "harmonics"));
  PetscCall(QvCaseDestroy(&changed));
  PetscCall(QvCaseDestroy(&resumed));
  PetscCall(QvCaseDestroy(&again));
  return QvCaseDestroy(&input);
}

// Parse the plate with every `from` replaced by `to`.
static PetscErrorCode ParseEdited(const char *from, const char *to, QvCase *input) {
  QvBuffer       text = {0};
  const char    *rest = plate;
  PetscErrorCode code;

  for (const char *found; (found = strstr(rest, from)); rest = found + strlen(from))
    PetscCall(QvBufferPrint(&text, "%.*s%s", (int)(found - rest), rest, to));
  EXPECT(rest != plate);
  PetscCall(QvBufferPrint(&text, "%s", rest));
  code = Parse(text.text, input);
  PetscCall(QvBufferFree(&text));
  return code;
}

static PetscErrorCode TestUntidy(void) {
  static const char *const edits[][2] = {{"\n", "\r\n"},
                                         {"\n", "\r"},
                                         {"\n", " \n\n"},
                                         {"  ", "\t"},
                                         {"    ", "\t"},
                                         {": ", ":\t"},
                                         {" ", "\u00a0"},
                                         {"structure", "\ufeffstructure"},
                                         {"210e9", "2.1D+11"},
                                         {"structure", "```yaml\n# caf\xe9\n---\nstructure"},
                                         {"{alpha: 18.08}", "{<<: &a {alpha: 1}, alpha: 18.08}"},
                                         {"0.25, 0.25", "&x 0.25, *x"}};
  QvCase                   clean, input;

  PetscCall(Parse(plate, &clean));
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(edits); i++) {
    PetscCall(ParseEdited(edits[i][0], edits[i][1], &input));
    EXPECT(!strcmp(input->identity, clean->identity));
    PetscCall(QvCaseDestroy(&input));
  }
  PetscCall(ParseEdited("traction: [0, 0, 200]", "Traction: [0, 0, \u2212200]", &input));
  EXPECT(input->structure->loads[0].value[2] == -200);
  PetscCall(QvCaseDestroy(&input));
  return QvCaseDestroy(&clean);
}

static PetscErrorCode TestRefusals(void) {
  static const char *const edits[][3] = {
      {"thickness", "thicknes", "case.yaml:6:50: unknown key 'thicknes' in a section; did you mean 'thickness'?"},
      {"young", "youngs_modulus", "did you mean 'young'?"},
      {"material: steel", "material: stele", "did you mean 'steel'?"},
      {"7800", "-1", "case.yaml:4:50: 'density' is -1, but it cannot be negative"},
      {"0.002", "0,002", "decimal comma"},
      {"[0.25, 0.25, 0]", "[0,25, 0,25, 0]", "decimal comma"},
      {"harmonics: 7", "tolerance: 0,001", "decimal comma"},
      {"7800", ".nan", "finite"},
      {"7800", "1e999", "finite"},
      {"7800", "7800 kg", "without units"},
      {"0.3", "0.5", "below 0.5"},
      {"600", "400", "the range is empty"},
      {"harmonics: 7", "harmonics: 7\n  harmonics: 9", "stands twice"},
      {"harmonics: 7", "harmonics: 1000000", "above the limit"},
      {"harmonics: 7", "harmonics: 2.5", "whole number"},
      {"harmonics: 7", "count: 3", "does not apply"},
      {"harmonics: 7", "parameter: load", "needs a fixed 'omega'"},
      {"200]", "200]\n      harmonic: 8", "raise 'harmonics'"},
      {"200]", "200]\n      phase: 90", "phase_degrees"},
      {"alpha: 18.08", "alpha:18.08", "space after the colon"},
      {"600]", "600", "cut off"},
      {"600]", "600]\n---\na: 1", "second YAML document"},
      {"7800", "&a [*a]", "no anchor"},
      {"7800", "[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[1]]]]]]]]]]]]]]]]]]]]]]]]]]]]]]]]]", "deeper than the limit"},
      {"7800",
       "[&a [1,1,1,1,1,1,1,1], &b [*a,*a,*a,*a,*a,*a,*a,*a], &c [*b,*b,*b,*b,*b,*b,*b,*b], &d [*c,*c,*c,*c,*c,*c,*c,*c], "
       "&e [*d,*d,*d,*d,*d,*d,*d,*d], [*e,*e,*e,*e,*e,*e,*e,*e]]",
       "aliases expand"}};
  QvCase input;

  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(edits); i++) EXPECT_REFUSED(ParseEdited(edits[i][0], edits[i][1], &input), edits[i][2]);
  // Columns count characters, not bytes.
  EXPECT_REFUSED(Parse("{system: {equations: [u'' \u2212 0,5*u = 0]}, analysis: {type: modes}}", &input), "decimal comma");
  PetscCall(Parse("{system: {equations: [\u03b8'' = u, 2*u'' = u]}, analysis: {type: modes}}", &input));
  PetscCall(QvCaseDestroy(&input));
  EXPECT_REFUSED(Parse("# nothing", &input), "empty");
  EXPECT_REFUSED(PARSE(plate, &input, "analysis.harmonic=3"),
                 "--set analysis.harmonic: unknown key 'harmonic' in 'analysis'; did you mean 'harmonics'?");
  EXPECT_REFUSED(PARSE(plate, &input, "analysis.harmonics"), "KEY=VALUE");
  EXPECT_REFUSED(PARSE(plate, &input, "structure.loads.2.phase=1"), "no entry 2");
  EXPECT_REFUSED(QvCaseLoad(PETSC_COMM_WORLD, "no such case.yaml", 0, NULL, &input), "cannot open the case");
  EXPECT(!input);
  return 0;
}

static PetscErrorCode Tests(void) {
  PetscCall(TestStructure());
  PetscCall(TestSections());
  PetscCall(TestAttachments());
  PetscCall(TestSystem());
  PetscCall(TestIdentity());
  PetscCall(TestUntidy());
  return TestRefusals();
}

int main(int argc, char **argv) { return RunTests(argc, argv, Tests); }
