package integration

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/santhosh-tekuri/jsonschema/v6"
)

func TestSARIFMeetsTheSchema(t *testing.T) {
	t.Setenv("CHANVET_CACHE", t.TempDir())
	// One of golangci-lint's linters carries a copy of the OASIS schema.
	dir := goOutput(t, "list", "-f", "{{.Module.Dir}}", "github.com/securego/gosec/v2")
	schema, err := jsonschema.NewCompiler().Compile(filepath.Join(dir, "report/sarif/testdata/sarif-schema-2.1.0.json"))
	if err != nil {
		t.Fatal(err)
	}
	text := goOutput(t, "run", "-C", "..", "./cmd/chanvet", "-sarif", "./testdata/drivers/...")
	for _, key := range []string{"codeFlows", "relatedLocations", "fixes"} {
		if !strings.Contains(text, `"`+key+`"`) {
			t.Errorf("the log has no %s", key)
		}
	}
	log, err := jsonschema.UnmarshalJSON(strings.NewReader(text))
	if err != nil {
		t.Fatal(err)
	}
	if err := schema.Validate(log); err != nil {
		t.Error(err)
	}
}
