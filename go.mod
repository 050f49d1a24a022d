module github.com/chanvet/chanvet

go 1.26.0
