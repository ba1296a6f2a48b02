;;; pitpn-mode.el --- Edit pitpn models with Eglot  -*- lexical-binding: t -*-

;;; Commentary:

;; Load this file from your init file.  Eglot comes with Emacs 29 and later.

;;; Code:

(require 'eglot)

(defconst pitpn-font-lock-keywords
  `(,(regexp-opt '("net" "const" "param" "assume" "place" "transition" "prefer" "strategy"
                   "query" "for" "not" "and" "or" "implies" "until" "leadsto" "next" "always"
                   "eventually" "exists" "forall" "EF" "AG" "AF" "EG")
                 'symbols)
    ;; The words below may also be names, so each is coloured only where a name would not stand.
    (,(concat "^\\s-*"
              (regexp-opt '("var" "enum" "def" "unit" "import" "component" "instance" "order" "fair")
                          t)
              "\\s-+[[:alpha:]_`\"]")
     1 font-lock-keyword-face)
    ("^\\s-*\\(progress\\|nonzeno\\)\\s-*$" 1 font-lock-keyword-face)
    (,(concat (regexp-opt '("in" "inhibit" "while" "read" "unless" "reset" "when" "do" "let" "if"
                            "then" "else" "over" "before" "eager" "lazy" "suspend" "where" "under"
                            "sampled" "expect" "minimize" "maximize")
                          'symbols)
              "\\s-+[[:alnum:]_`({[]")
     1 font-lock-keyword-face)
    (,(concat (regexp-opt '("clock" "enabled" "active" "bounded" "sum" "all" "any" "min" "max" "abs"
                            "floor" "ceil" "len" "fired" "sup" "inf" "delay")
                          'symbols)
              "(")
     1 font-lock-builtin-face)
    (,(concat ":\\s-*" (regexp-opt '("time" "int" "bool" "var") 'symbols)) 1 font-lock-type-face)
    (,(regexp-opt '("true" "false" "deadlock" "inf" "none") 'symbols) . font-lock-constant-face))
  "What `pitpn-mode' colours.")

(define-derived-mode pitpn-mode prog-mode "pitpn"
  "Major mode for parametric time Petri nets."
  (setq-local comment-start "// ")
  (modify-syntax-entry ?/ ". 124b")
  (modify-syntax-entry ?* ". 23")
  (modify-syntax-entry ?\n "> b")
  (modify-syntax-entry ?` "\"")
  (modify-syntax-entry ?_ "_")
  (dolist (sign '(?+ ?- ?= ?< ?> ?% ?& ?|))
    (modify-syntax-entry sign "."))
  (setq-local font-lock-defaults '(pitpn-font-lock-keywords)))

(add-to-list 'auto-mode-alist '("\\.pitpn\\'" . pitpn-mode))
(add-to-list 'eglot-server-programs '(pitpn-mode "pitpn" "lsp"))
(add-hook 'pitpn-mode-hook #'eglot-ensure)

(provide 'pitpn-mode)
;;; pitpn-mode.el ends here
