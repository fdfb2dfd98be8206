"""Starts MiniStack with a few things that it lacks, and with switches for tests: DynamoDB's faults, and a Lambda's files."""

import itertools
import json
import pathlib
import re
import shutil
import types

from ministack.app import main
from ministack.core import iam_actions, lambda_runtime
from ministack.core.responses import error_response_json, json_response
from ministack.services import cloudwatch, dynamodb, glue, lambda_svc, s3
from ministack.services.cloudformation import provisioners

PAGE = 100
deleted_versions = {}


def table_versions(action, request):
    """Every UpdateTable leaves a version (https://docs.aws.amazon.com/glue/latest/webapi/API_GetTableVersions.html)."""
    key = f"{request['DatabaseName']}/{request['TableName']}"
    table = glue._tables.get(key)
    if table is None:
        return error_response_json("EntityNotFoundException", f"Table {key} not found", 400)
    deleted = deleted_versions.setdefault((key, table.get("CreateTime")), set())
    current = int(table.get("VersionId", "1"))
    if action == "GetTableVersions":
        kept = [str(number) for number in range(current, 0, -1) if str(number) not in deleted]
        start = int(request.get("NextToken", 0))
        more = {"NextToken": str(start + PAGE)} if start + PAGE < len(kept) else {}
        return json_response({"TableVersions": [{"VersionId": each} for each in kept[start : start + PAGE]], **more})
    if len(request["VersionIds"]) > PAGE or str(current) in request["VersionIds"]:
        return error_response_json("InvalidInputException", "Too many versions, or the current one", 400)
    deleted.update(request["VersionIds"])
    return json_response({"Errors": []})


def with_table_versions(handle):
    def handle_more(method, path, headers, body, query_params):
        action = headers.get("x-amz-target", "").split(".")[-1]
        if action in ("GetTableVersions", "BatchDeleteTableVersion"):
            return table_versions(action, json.loads(body))
        return handle(method, path, headers, body, query_params)

    return handle_more


def with_bucket_tags(configure):
    """CDK empties only a bucket that carries its tag."""

    def configure_more(name, properties, *rest):
        if properties.get("Tags"):
            s3._bucket_tags[name] = {tag["Key"]: tag["Value"] for tag in properties["Tags"]}
        return configure(name, properties, *rest)

    return configure_more


def with_metric_namespace(context_of):
    """The condition key by which a role is limited to its own metrics."""

    def more_context(service, action, body, params):
        context = context_of(service, action, body, params)
        if action == "cloudwatch:PutMetricData" and body.startswith(b"{"):
            return {**context, "cloudwatch:namespace": json.loads(body)["Namespace"]}
        return context

    return more_context


def with_alarm_dimensions(evaluate):
    """An alarm sees only the metric of its own dimensions, so that another stack's failure cannot set it off."""

    def evaluate_own_metric(alarm):
        dimensions = cloudwatch._dims_key(cloudwatch._dims_from_list(alarm.get("Dimensions") or []))
        key = (alarm.get("Namespace"), alarm.get("MetricName"), dimensions)
        own = {key: cloudwatch._metrics.get(key) or []}
        # The function gets globals of its own, because other threads use the module's metrics meanwhile.
        return types.FunctionType(evaluate.__code__, {**vars(cloudwatch), "_metrics": own})(alarm)

    return evaluate_own_metric


def with_replaced_files(invoke):
    """Each call first gets the files that lambda-files.ts has left for its function."""

    def invoke_with_files(worker, *args, **kwargs):
        files = pathlib.Path.home() / f"files-{worker.func_name}"
        if files.is_dir():
            lambda_runtime.ensure_spawned(worker)
            shutil.copytree(files, pathlib.Path(worker._tmpdir, "code"), dirs_exist_ok=True)
        return invoke(worker, *args, **kwargs)

    return invoke_with_files


def with_error_name(invoke):
    """The name of a thrown error begins its stack. It travels in the message, until `with_error_type` takes it out."""

    def invoke_and_name(*args, **kwargs):
        result = invoke(*args, **kwargs)
        name = re.match(r"(\w+):", result.get("trace") or "")
        return {**result, "error": f"{name[1]}\0{result['error']}"} if name else result

    return invoke_and_name


def with_error_type(execute):
    """Lambda gives that name as the error's type."""

    def execute_with_type(*args):
        result = execute(*args)
        if result.get("error") and "\0" in result["body"].get("errorMessage", ""):
            name, message = result["body"]["errorMessage"].split("\0", 1)
            result["body"].update(errorType=name, errorMessage=message)
        return result

    return execute_with_type


def is_flaky(table):
    return (pathlib.Path.home() / f"flaky-{table}").exists()


BEFORE_FIRST = {"before": {"S": "the first item"}}
transactions = itertools.count()


def with_empty_pages(query):
    def flaky_query(request):
        if request.get("ExclusiveStartKey") == BEFORE_FIRST:
            del request["ExclusiveStartKey"]
        elif "ExclusiveStartKey" not in request and is_flaky(request.get("TableName")):
            return json_response({"Items": [], "Count": 0, "LastEvaluatedKey": BEFORE_FIRST})
        return query(request)

    return flaky_query


def with_unprocessed_items(write):
    def flaky_write(request):
        (table, items), *_ = request["RequestItems"].items()
        half = len(items) // 2
        if half == 0 or not is_flaky(table):
            return write(request)
        write({**request, "RequestItems": {table: items[half:]}})
        return json_response({"UnprocessedItems": {table: items[:half]}})

    return flaky_write


def with_throttling(transact):
    def flaky_transact(request):
        table = next(iter(request["TransactItems"][0].values()))["TableName"]
        if is_flaky(table) and next(transactions) % 7 == 0:
            return error_response_json("TransactionCanceledException", "Transaction cancelled [ThrottlingError]", 400)
        return transact(request)

    return flaky_transact


glue._handle_request_sync = with_table_versions(glue._handle_request_sync)
provisioners._s3_apply_configurations = with_bucket_tags(provisioners._s3_apply_configurations)
iam_actions.request_tag_context = with_metric_namespace(iam_actions.request_tag_context)
cloudwatch._evaluate_alarm = with_alarm_dimensions(cloudwatch._evaluate_alarm)
lambda_runtime.Worker.invoke = with_error_name(with_replaced_files(lambda_runtime.Worker.invoke))
lambda_svc._execute_function_warm = with_error_type(lambda_svc._execute_function_warm)
dynamodb._query = with_empty_pages(dynamodb._query)
dynamodb._batch_write_item = with_unprocessed_items(dynamodb._batch_write_item)
dynamodb._transact_write_items = with_throttling(dynamodb._transact_write_items)
main()
