package surface

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/labelimg/labelimg/tools/brute"
)

// eachFile parses the source of the packages, without tests.
func eachFile(visit func(folder string, file *ast.File)) {
	brute.Check(filepath.WalkDir("../..", func(path string, entry fs.DirEntry, err error) error {
		if err == nil && entry.IsDir() && strings.HasPrefix(entry.Name(), "_") { // as for the go command
			return fs.SkipDir
		}
		if strings.HasSuffix(path, ".go") && !strings.HasSuffix(path, "_test.go") {
			visit(strings.TrimPrefix(filepath.ToSlash(filepath.Dir(path)), "../../"), brute.Must(parser.ParseFile(token.NewFileSet(), path, nil, 0)))
		}
		return err
	}))
}

func typesOf(fields *ast.FieldList) string {
	var words []string
	for i := 0; fields != nil && i < len(fields.List); i++ {
		words = append(words, slices.Repeat([]string{types.ExprString(fields.List[i].Type)}, max(len(fields.List[i].Names), 1))...)
	}
	return "(" + strings.Join(words, ", ") + ")"
}

func describe(e ast.Expr) string {
	if f, ok := e.(*ast.FuncType); ok {
		return "func" + typesOf(f.Params) + " " + typesOf(f.Results)
	}
	return types.ExprString(e)
}

func members(name string, fields *ast.FieldList) (lines []string) {
	for _, field := range fields.List {
		if len(field.Names) == 0 {
			lines = append(lines, name+" embeds "+describe(field.Type))
		}
		for _, member := range field.Names {
			lines = append(lines, name+"."+member.Name+" "+describe(field.Type))
		}
	}
	return append(lines, "type "+name)
}

func exported(node ast.Node) (lines []string) {
	switch node := node.(type) {
	case *ast.FuncDecl:
		if receiver := typesOf(node.Recv); node.Recv == nil || ast.IsExported(strings.TrimLeft(receiver, "(*")) {
			lines = append(lines, receiver+" "+node.Name.Name+" "+describe(node.Type))
		}
	case *ast.ValueSpec:
		for _, name := range node.Names {
			lines = append(lines, "value "+name.Name)
		}
	case *ast.TypeSpec:
		switch t := node.Type.(type) {
		case *ast.StructType:
			return members(node.Name.Name, t.Fields)
		case *ast.InterfaceType:
			return members(node.Name.Name, t.Methods)
		}
		lines = append(lines, "type "+node.Name.Name+" "+describe(node.Type))
	}
	return lines
}

func TestExportedNamesAreKept(t *testing.T) {
	var offered []string
	eachFile(func(folder string, file *ast.File) {
		if file.Name.Name == "main" || strings.Contains(folder, "internal") || strings.HasPrefix(folder, "tools/") || !ast.FileExports(file) {
			return
		}
		ast.Inspect(file, func(node ast.Node) bool {
			lines := exported(node)
			for _, line := range lines {
				offered = append(offered, fmt.Sprintf("%s: %s", folder, strings.TrimPrefix(line, "() ")))
			}
			_, isFunction := node.(*ast.FuncDecl)
			return lines == nil && !isFunction
		})
	})
	Check(t, "../../api/go.txt", offered)
}
