package textfile

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path"
	"slices"
	"strings"
)

// ZipSignature starts a zip archive, and so a workbook.
const ZipSignature = "PK\x03\x04"

// tableEndings are those of the files that are read from a folder or an archive. The
// last few are not read either, but are to be refused by name and not passed over.
var tableEndings = []string{".csv", ".tsv", ".tab", ".txt", ".dat", ".prn", ".xlsx", ".xlsm", ".xls", ".ods", ".parquet"}

// IsTableName reports whether a file of a folder or an archive is to be read as a table.
func IsTableName(name string) bool {
	name = strings.ToLower(UnpackedName(path.Base(name)))
	stem := strings.TrimSuffix(name, path.Ext(name))
	return slices.Contains(tableEndings, path.Ext(name)) && !slices.Contains([]string{"readme", "license", "licence", "notes"}, stem)
}

// isClutter recognises what systems and spreadsheets leave among a user's files.
func isClutter(name string) bool {
	return slices.ContainsFunc(strings.Split(name, "/"), func(part string) bool {
		return strings.HasPrefix(part, ".") && part != "." || strings.HasPrefix(part, "~$") || part == "__MACOSX"
	})
}

// List returns the tables in a folder and those under it, in order of name, and the other files.
func List(folder fs.FS) (tables, others []string, err error) {
	err = fs.WalkDir(folder, ".", func(name string, entry fs.DirEntry, err error) error {
		switch clutter := isClutter(name); {
		case clutter && entry != nil && entry.IsDir():
			return fs.SkipDir
		case clutter:
		case err != nil || entry.IsDir():
			return err
		case IsTableName(name):
			tables = append(tables, name)
		default:
			others = append(others, name)
		}
		return nil
	})
	return tables, others, err
}

// Archive returns data as a folder if it is a zip archive other than a workbook, and otherwise nil.
// It refuses one that is too large from its directory, to whose sizes package zip holds each member.
func Archive(data []byte) (*zip.Reader, error) {
	if !bytes.HasPrefix(data, []byte(ZipSignature)) {
		return nil, nil
	}
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return nil, damaged("zip or xlsx", err)
	}
	var size uint64
	workbook := false
	for _, member := range archive.File {
		const encrypted = 1
		switch size += min(member.UncompressedSize64, MaxBytes+1); {
		case size > MaxBytes:
			return nil, errUnpackedTooLarge
		case member.Flags&encrypted != 0:
			return nil, fmt.Errorf("%s in the zip archive has a password; unpack it first", member.Name)
		case member.Name == "content.xml" || member.Name == "xl/workbook.bin":
			return nil, errOtherWorkbook
		}
		member.Name = strings.ReplaceAll(member.Name, `\`, "/") // as PowerShell writes folders
		workbook = workbook || member.Name == "xl/workbook.xml"
	}
	if workbook {
		return nil, nil
	}
	return archive, nil
}

var errOtherWorkbook = errors.New("the file is an OpenDocument or binary workbook; save it as xlsx or CSV")

// ReadOne is [ReadAll], but gives the one table in a zip archive for the archive.
func ReadOne(r io.Reader) ([]byte, error) {
	data, err := ReadAll(r)
	if err != nil {
		return nil, err
	}
	archive, err := Archive(data)
	if archive == nil {
		return data, err
	}
	tables, _, err := List(archive)
	if err != nil {
		return nil, damaged("zip", err)
	} else if len(tables) != 1 {
		return nil, fmt.Errorf("the zip archive holds %d tables, and one is needed; unpack it", len(tables))
	}
	member, err := archive.Open(tables[0])
	if err != nil {
		return nil, damaged("zip", err)
	}
	return ReadAll(member)
}
